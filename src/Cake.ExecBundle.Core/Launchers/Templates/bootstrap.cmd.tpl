rem Starts the Cake.ExecBundle bundle beside this script. The first start cuts its loader out with Windows PowerShell.
setlocal EnableExtensions DisableDelayedExpansion
set "EXECBUNDLE__PACKED=%~dp0{{ archive | string.replace "%" "%%" }}"
set "EXECBUNDLE__FILE=%~dpn0{{ archive_extension | string.replace "%" "%%" }}"
if exist "%EXECBUNDLE__PACKED%" set "EXECBUNDLE__FILE=%EXECBUNDLE__PACKED%"
if exist "%EXECBUNDLE__FILE%" goto execbundle_dotnet
>&2 echo execbundle: EXB102: This script starts the archive "%EXECBUNDLE__PACKED%", which is missing. Keep the two files together.
exit /b 125

:execbundle_dotnet
set "EXECBUNDLE__DOTNET=%DOTNET_ROOT%\dotnet.exe"
if defined DOTNET_ROOT if exist "%EXECBUNDLE__DOTNET%" goto execbundle_loader
for %%d in (dotnet.exe) do set "EXECBUNDLE__DOTNET=%%~$PATH:d"
if defined EXECBUNDLE__DOTNET goto execbundle_loader
set "EXECBUNDLE__DOTNET=%ProgramFiles%\dotnet\dotnet.exe"
if exist "%EXECBUNDLE__DOTNET%" goto execbundle_loader
set "EXECBUNDLE__DOTNET=%LOCALAPPDATA%\Microsoft\dotnet\dotnet.exe"
if exist "%EXECBUNDLE__DOTNET%" goto execbundle_loader
>&2 echo execbundle: {{ no_dotnet }}
exit /b 127

:execbundle_loader
set "EXECBUNDLE__ROOT=%TEMP%\execbundle"
if defined LOCALAPPDATA set "EXECBUNDLE__ROOT=%LOCALAPPDATA%\execbundle"
if defined EXECBUNDLE_CACHE set "EXECBUNDLE__ROOT=%EXECBUNDLE_CACHE%"
set "EXECBUNDLE__LOADER=%EXECBUNDLE__ROOT%\{{ loader_id }}\loader\Cake.ExecBundle.Loader"
for %%a in ("%EXECBUNDLE__LOADER%.dll") do for %%b in ("%EXECBUNDLE__LOADER%.runtimeconfig.json") do set "EXECBUNDLE__SIZES=%%~za-%%~zb"
if "%EXECBUNDLE__SIZES%"=="{{ loader_size }}-{{ config_size }}" goto execbundle_ready
"%SystemRoot%\System32\WindowsPowerShell\v1.0\powershell.exe" -NoProfile -NonInteractive -Command "$file = $env:EXECBUNDLE__FILE; $loader = $env:EXECBUNDLE__LOADER; {{ cut_loader | string.replace "\n" " " }}" <nul
if errorlevel 1 exit /b 125
if exist "%EXECBUNDLE__LOADER%.dll" goto execbundle_ready
>&2 echo execbundle: EXB112: Windows PowerShell did not unpack the loader. Copy the folder "loader" of the archive to "%EXECBUNDLE__ROOT%\{{ loader_id }}".
exit /b 125

:execbundle_ready
set "EXECBUNDLE__HOOKS=%DOTNET_STARTUP_HOOKS%"
set "DOTNET_STARTUP_HOOKS="
