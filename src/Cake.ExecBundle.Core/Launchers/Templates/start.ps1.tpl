# Encoded, because Windows PowerShell drops empty arguments and quotes on the way to a program.
$encoded = @(@($file) + $arguments | ForEach-Object { '=' + [Uri]::EscapeDataString("$_") })
$command = @('exec', '--roll-forward', 'Major', "$loader.dll", 'run-encoded') + $encoded
$ErrorActionPreference = 'Continue'
$PSNativeCommandUseErrorActionPreference = $false
try {
  $env:EXECBUNDLE__HOOKS = $env:DOTNET_STARTUP_HOOKS
  $env:DOTNET_STARTUP_HOOKS = $null
  if ($MyInvocation.ExpectingInput) { $ExecutionContext.SessionState.PSVariable.GetValue('input') | & $dotnet @command } else { & $dotnet @command }
} finally {
  $env:DOTNET_STARTUP_HOOKS = $env:EXECBUNDLE__HOOKS
  $env:EXECBUNDLE__HOOKS = $null
}
exit $LASTEXITCODE
