$ErrorActionPreference = 'Stop'
$env:DOTNET_NOLOGO = '1'
$env:DOTNET_CLI_TELEMETRY_OPTOUT = '1'
Push-Location -LiteralPath $PSScriptRoot
try {
    dotnet tool restore
    if ($LASTEXITCODE -eq 0) { dotnet cake build.cake @args }
} finally {
    Pop-Location
}
exit $LASTEXITCODE
