# Starts the Cake.ExecBundle bundle beside this script, under Windows PowerShell 5.1 or later.
Set-StrictMode -Off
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
  elseif ($onWindows) { if ($env:LOCALAPPDATA) { "$env:LOCALAPPDATA\execbundle" } else { "$env:TEMP\execbundle" } }
  elseif ($env:XDG_CACHE_HOME) { "$env:XDG_CACHE_HOME/execbundle" } else { "$HOME/.cache/execbundle" }
$loader = [IO.Path]::Combine($root, '{{ loader_id }}', 'loader', 'Cake.ExecBundle.Loader')
if (([IO.FileInfo]"$loader.dll").Length -ne {{ loader_size }} -or ([IO.FileInfo]"$loader.runtimeconfig.json").Length -ne {{ config_size }}) {
  {{ cut_loader }}
}

# PowerShell hands a script -name:value in two pieces, and 1.10 as a number that remembers its spelling.
$arguments = @()
$name = ''
foreach ($item in $args) {
  if ($item -is [string] -and $item.EndsWith(':') -and $item.PSObject.Properties['<CommandParameterName>']) { $name = $item }
  elseif ($name) { $arguments += $name + ($item -join ','); $name = '' }
  elseif ($item -is [ValueType] -and $item -is [psobject]) { $arguments += $item.PSObject.ToString() }
  elseif ($null -ne $item) { $arguments += $item }
}

# Under -File the colon is lost, but the process's own command line has every argument as it was typed.
$typed = [Environment]::GetCommandLineArgs()
for ($i = 1; $i -lt $typed.Count -and -not $MyInvocation.Line; $i++) {
  if ($typed[$i].EndsWith($MyInvocation.MyCommand.Name, [StringComparison]::OrdinalIgnoreCase)) { $arguments = @($typed | Select-Object -Skip ($i + 1)); break }
}
