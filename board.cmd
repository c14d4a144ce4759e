@echo off
rem Double-click this file to open the planning board on Windows, or drop a workbook on it.
rem The first time, it installs patchtour into the folder .venv beside it.
setlocal
set "VENV=%~dp0.venv"
if exist "%VENV%\Scripts\patchtour.exe" goto start

echo Installing patchtour. This takes a few minutes, once.
py -3 -m venv "%VENV%" 2>nul || python -m venv "%VENV%"
if not exist "%VENV%\Scripts\python.exe" (
    echo Python 3.11 or newer is needed. Install it from python.org, and try again.
    goto failed
)
"%VENV%\Scripts\python.exe" -m pip install --quiet --disable-pip-version-check --editable "%~dp0."
if errorlevel 1 goto failed

:start
"%VENV%\Scripts\patchtour.exe" board %*
if not errorlevel 1 exit /b 0

:failed
pause
exit /b 1
