# Starts the Cake.ExecBundle bundle beside this script, under Windows PowerShell 5.1 or later.
$script = Get-Item -LiteralPath $PSCommandPath -Force
while ($script.LinkType -eq 'SymbolicLink') { $script = Get-Item -LiteralPath ([IO.Path]::Combine($script.DirectoryName, @($script.Target)[0])) -Force }
$packed = [IO.Path]::Combine($script.DirectoryName, {{ archive | powershell }})
$file = @($packed, [IO.Path]::ChangeExtension($script.FullName, {{ archive_extension | powershell }})) | Where-Object { [IO.File]::Exists($_) } | Select-Object -First 1
if (-not $file) {
  [Console]::Error.WriteLine("execbundle: EXB102: This script starts the archive '$packed', which is missing. Keep the two files together.")
  exit 125
}

$onWindows = [IO.Path]::DirectorySeparatorChar -eq '\'
$program = if ($onWindows) { 'dotnet.exe' } else { 'dotnet' }
$usual = if ($onWindows) { "$env:ProgramFiles\dotnet", "$env:LOCALAPPDATA\Microsoft\dotnet" } else { "$HOME/.dotnet", '/usr/share/dotnet', '/usr/lib/dotnet', '/usr/local/share/dotnet' }
$dotnet = @($env:DOTNET_ROOT) + "$env:PATH".Split([IO.Path]::PathSeparator) + $usual | Where-Object { $_ } |
  ForEach-Object { $_.Trim('"') + [IO.Path]::DirectorySeparatorChar + $program } | Where-Object { [IO.File]::Exists($_) } | Select-Object -First 1
if (-not $dotnet) {
  [Console]::Error.WriteLine('execbundle: ' + {{ no_dotnet | powershell }})
  exit 127
}

$root = if ($env:EXECBUNDLE_CACHE) { $ExecutionContext.SessionState.Path.GetUnresolvedProviderPathFromPSPath($env:EXECBUNDLE_CACHE) }
  elseif (-not $onWindows) { "$HOME/.cache/execbundle" } elseif ($env:LOCALAPPDATA) { "$env:LOCALAPPDATA\execbundle" } else { "$env:TEMP\execbundle" }
$loader = [IO.Path]::Combine($root, '{{ loader_id }}', 'loader', 'Cake.ExecBundle.Loader')
if (-not ([IO.File]::Exists("$loader.dll") -and [IO.File]::Exists("$loader.runtimeconfig.json"))) {
  {{ cut_loader }}
}
$arguments = @($args | ForEach-Object { $_ })
