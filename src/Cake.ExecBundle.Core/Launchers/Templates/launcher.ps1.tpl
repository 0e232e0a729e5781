{{ bootstrap }}
{{ start }}
