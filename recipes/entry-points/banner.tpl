#!/bin/sh
{{ bootstrap }}
printf '%s %s, by %s\n' {{ name | sh }} {{ version | sh }} {{ team | sh }} >&2
exec "$dotnet" exec EXTRA_ARGS "$app" "$@"
