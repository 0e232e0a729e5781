@echo off
{{ bootstrap }}
{{ start }}
