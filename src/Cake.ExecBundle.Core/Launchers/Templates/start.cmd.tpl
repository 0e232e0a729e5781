"%EXECBUNDLE__DOTNET%" exec --roll-forward Major "%EXECBUNDLE__LOADER%.dll" run "%EXECBUNDLE__FILE%" %*
exit /b %errorlevel%
