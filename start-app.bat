@echo off
rem Double-click this file to start the heliobench app. Drop a folder on it to work in that folder.
setlocal
title heliobench
set "FOLDER=%~1"
if not defined FOLDER set "FOLDER=%USERPROFILE%\heliobench-tests"
if not exist "%~dp0start.py" goto alone

rem Windows has a "python" that only opens its shop, so each candidate is tried.
set "PYTHON=py -3"
%PYTHON% -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>&1 && goto run
set "PYTHON=python"
%PYTHON% -c "import sys; sys.exit(sys.version_info < (3, 11))" >nul 2>&1 && goto run

echo heliobench needs Python 3.11 or newer, and found none.
echo Install it from https://www.python.org/downloads/ and double-click this file again.
echo.
echo O heliobench precisa do Python 3.11 ou mais novo, e nenhum foi encontrado.
echo Instale-o de https://www.python.org/downloads/ e abra este arquivo de novo.
goto failed

:alone
echo This file must stay beside start.py. If it is inside a ZIP file, extract everything first.
echo Este arquivo deve ficar ao lado de start.py. Se ele veio em um ZIP, extraia tudo primeiro.
goto failed

:run
echo Keep this window open. The first start needs the internet, and takes a few minutes.
echo Mantenha esta janela aberta. A primeira vez exige internet e leva alguns minutos.
%PYTHON% "%~dp0start.py" app "%FOLDER%\." && exit /b 0

:failed
pause
exit /b 1
