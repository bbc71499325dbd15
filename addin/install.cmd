@echo off
rem Double-click to install Premium for this user, or to upgrade it.
setlocal
set "NoDefaultCurrentDirectoryInExePath=1"
set "SCRIPT=%~dp0install_for_user.py"
set "STATUS=1"
if not exist "%SCRIPT%" goto not_unpacked

rem First look for the Python that a bundle's wheels are for. Any other can only explain that.
set "FOUND="
set "WANTED="
if exist "%~dp0..\wheels\python.txt" set /p WANTED=<"%~dp0..\wheels\python.txt"
if defined WANTED call :search %WANTED:~2%
call :search 14 13 12 11
call :try_command python
if defined FOUND goto install

echo Premium needs Python 3.11, 3.12, 3.13 or 3.14, the 64-bit edition for Intel or AMD processors.
echo A newer Python will not do yet, but may stay installed beside one of those.
echo Get the "Windows installer (64-bit)" from https://www.python.org/downloads/windows/
echo and not from the Microsoft Store. Install it, then run this file again.
goto finish

:not_unpacked
echo First unpack the whole download: right-click it and choose Extract All.
goto finish

:install
call "%%FOUND%%" %CHOICE% -I "%%SCRIPT%%"
set "STATUS=%ERRORLEVEL%"

:finish
echo.
pause
exit /b %STATUS%

rem The launcher is asked for a version by name. A bare "py" could fetch one that is too new.
:search
for %%V in (%*) do call :try_version %%V
for %%V in (%*) do call :try_command py -3.%%V
goto :eof

:try_version
set "OPTION="
set "CANDIDATE=%LOCALAPPDATA%\Programs\Python\Python3%1\python.exe"
if exist "%CANDIDATE%" call :try
set "CANDIDATE=%LOCALAPPDATA%\Python\pythoncore-3.%1-64\python.exe"
if exist "%CANDIDATE%" call :try
set "CANDIDATE=%ProgramFiles%\Python3%1\python.exe"
if exist "%CANDIDATE%" call :try
goto :eof

:try_command
set "CANDIDATE=%1"
set "OPTION=%2"
call :try
goto :eof

rem "python" may be a batch file, which needs CALL. Doubled percent signs keep CALL off the paths.
:try
if defined FOUND goto :eof
call "%%CANDIDATE%%" %OPTION% -I "%%SCRIPT%%" --is-suitable >nul 2>&1
if not "%ERRORLEVEL%"=="0" goto :eof
set "FOUND=%CANDIDATE%"
set "CHOICE=%OPTION%"
goto :eof
