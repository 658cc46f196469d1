; The per-user installer. build.py defines VERSION, FOLDER, REMOVALS, TARGET and KILOBYTES.
; Exit codes: 0 done, 2 nothing was changed, 3 installed but Excel was not set up.
Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID lzma
Name "MaintenanceTool ${VERSION}"
OutFile "${TARGET}"

!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\MaintenanceTool"
!define TOOL '"$INSTDIR\runtime\python.exe" -m maintenance_tool'
!define IN_USE "MaintenanceTool is in use. Close Excel, and try again."
InstallDir "$LOCALAPPDATA\Programs\MaintenanceTool"
InstallDirRegKey HKCU "${KEY}" InstallLocation

!include MUI2.nsh
!include LogicLib.nsh
!define MUI_FINISHPAGE_TEXT 'Restart Excel if it is open. Then choose "New study" in the Start menu, under MaintenanceTool.'
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro Stop code message
    MessageBox MB_ICONSTOP "${message}" /SD IDOK
    SetErrorLevel ${code}
    Abort
!macroend

Section
    ReadRegStr $0 HKCU "${KEY}" InstallLocation
    ${If} $0 != $INSTDIR
    ${AndIf} ${FileExists} "$INSTDIR\runtime\*.*"
    ${AndIfNot} ${FileExists} "$INSTDIR\maintenance-tool.cmd"
        !insertmacro Stop 2 "$INSTDIR holds another program. Choose an empty folder."
    ${EndIf}
    ClearErrors
    CreateDirectory $INSTDIR
    GetTempFileName $1 $INSTDIR
    ${If} ${Errors}
        !insertmacro Stop 2 "$INSTDIR cannot be written to. Choose a folder of your own."
    ${EndIf}
    Delete $1

    ; An upgrade first removes the earlier release, which restores the settings that it changed.
    ${If} $0 != ""
    ${AndIf} ${FileExists} "$0\uninstall.exe"
        StrCpy $1 2
        ExecWait '"$0\uninstall.exe" /S _?=$0' $1
        ${If} $1 != 0
            !insertmacro Stop 2 "${IN_USE}"
        ${EndIf}
        Delete "$0\uninstall.exe"
        RMDir $0
    ${EndIf}

    SetOutPath $INSTDIR
    File /r "${FOLDER}/*"
    WriteUninstaller "$INSTDIR\uninstall.exe"
    WriteRegStr HKCU "${KEY}" DisplayName "MaintenanceTool"
    WriteRegStr HKCU "${KEY}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${KEY}" InstallLocation $INSTDIR
    WriteRegStr HKCU "${KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${KEY}" EstimatedSize ${KILOBYTES}
    WriteRegDWORD HKCU "${KEY}" NoModify 1
    WriteRegDWORD HKCU "${KEY}" NoRepair 1

    nsExec::ExecToStack /TIMEOUT=300000 '${TOOL} setup --keep-other --shortcuts'
    Pop $0
    Pop $1
    ${If} $0 != 0
        !insertmacro Stop 3 "MaintenanceTool is installed, but was not set up. Ask IT whether programs may run from $INSTDIR.$\n$\n$1"
    ${EndIf}
SectionEnd

Section Uninstall
    ${If} ${FileExists} "$INSTDIR\runtime\python.exe"
        ; A program that is running cannot be opened for writing.
        ClearErrors
        FileOpen $0 "$INSTDIR\runtime\python311.dll" a
        ${If} ${Errors}
            !insertmacro Stop 2 "${IN_USE}"
        ${EndIf}
        FileClose $0
        nsExec::ExecToStack /TIMEOUT=300000 '${TOOL} setup --undo'
        Pop $0
        Pop $1
        ; 2 is a refusal that changed nothing. A Python that cannot start must not keep itself installed.
        ${If} $0 == 2
            !insertmacro Stop 2 $1
        ${EndIf}
    ${EndIf}
    !include "${REMOVALS}"
    Delete "$INSTDIR\uninstall.exe"
    RMDir $INSTDIR
    DeleteRegKey HKCU "${KEY}"
SectionEnd
