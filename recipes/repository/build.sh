#!/bin/sh
set -eu
cd "$(dirname "$0")"
dotnet tool restore
exec dotnet cake "$@"
