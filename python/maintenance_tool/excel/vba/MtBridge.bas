Attribute VB_Name = "MtBridge"
' The only module that reaches Python. It calls the installed xlwings add-in by name, so that the workbook needs no
' VBA reference, which would store a path.
Option Explicit

Private Const ADD_IN_FILE As String = "xlwings.xlam"
Private Const ADD_IN As String = ADD_IN_FILE & "!"
Private Const UDF_MODULE As String = "maintenance_tool.excel.udfs"
Private Const ERROR_VALUE As Long = 2015
Private Const ERROR_NOT_AVAILABLE As Long = 2042
Private Const PERMISSION_DENIED As Long = 70
Private Const SECOND_IN_DAYS As Double = 1# / 86400
Private Const RUN_CHECK As String = "Run ""Check MaintenanceTool"" from the Start menu, or ""maintenance-tool doctor""."
Private Const BLOCKED As String = "Error 70 or ""Access is denied"" means that a Defender rule forbids Excel to " & _
    "start programs: save, and drop this file on the ""Create quote"" shortcut. "

' Why each cell's function last failed, by the cell's address.
Private reasons As Collection
' Until when functions do not try the server again. Each try can take two minutes.
Private pausedUntil As Double

' Runs a button's action in Python, which reports in the status cell.
Public Sub MtPress(ByVal action As String, ByVal place As String, ByVal fileSetting As String)
    Dim remedy As String
    On Error GoTo failed
    remedy = "This workbook cannot be written to. Choose Enable Editing, and unprotect its sheets."
    ' The add-in takes its settings and the calling workbook from the active one.
    ThisWorkbook.Activate
    If fileSetting <> "" Then
        If Not FileChosen(fileSetting) Then Exit Sub
    End If
    PutText "mt.folder", ThisWorkbook.Path
    ' This text stays if RunPython returns as if all were well, or fails inside the add-in, out of this handler's reach.
    PutText "mt." & place & ".status", "Working... If this message stays, Python did not start or finish. " & _
        BLOCKED & RUN_CHECK
    remedy = "The xlwings add-in is not loaded. Run ""maintenance-tool setup"" or the installer, then restart Excel."
    MtChooseInterpreter
    remedy = ""
    pausedUntil = 0
    ' On a Mac this returns at once, so nothing may follow it.
    Application.Run ADD_IN & "RunPython", _
        "from maintenance_tool.excel import _buttons; _buttons.press('" & action & "', '" & place & "')"
    Exit Sub
failed:
    If remedy = "" Then
        remedy = "Excel could not start Python (error " & Err.Number & ": " & Err.Description & "). "
        If Err.Number = PERMISSION_DENIED Or InStr(remedy, "denied") > 0 Then remedy = remedy & BLOCKED
        remedy = remedy & RUN_CHECK
    End If
    ReportFailure place, remedy
End Sub

' Where the user's xlwings settings belong to another Python, set-up records ours under a key of its own. It is copied
' to the sheet xlwings.conf, which overrides those settings. This fails if the add-in is not loaded.
Public Sub MtChooseInterpreter(Optional ByVal hiddenFromMacroList As Boolean)
    Dim python As String
    Dim setting As Object
    ' Asked first, since Application.Run would look for an add-in that is not loaded in the current folder.
    Set setting = Workbooks(ADD_IN_FILE)
    python = Application.Run(ADD_IN & "GetConfig", "MAINTENANCE_TOOL_PYTHON")
    On Error GoTo noSheet
    Set setting = ThisWorkbook.Names("mt.interpreter").RefersToRange
    If CStr(setting.Cells(1, 2).Value) = python Then Exit Sub
    setting.ClearContents
    If python <> "" Then
        setting.Cells(1, 1).Value = "INTERPRETER_WIN"
        setting.Cells(1, 2).Value = python
    End If
noSheet:
End Sub

' Every defined name and what it refers to. Python would need two slow calls for each.
Public Function MtNames() As String
    Dim listed As String
    Dim defined As Object
    For Each defined In ThisWorkbook.Names
        listed = listed & defined.Name & vbTab & defined.RefersTo & vbLf
    Next
    MtNames = listed & "end"
End Function

Private Sub ReportFailure(ByVal place As String, ByVal remedy As String)
    On Error GoTo noCell
    PutText "mt." & place & ".status", "Not done. " & remedy
    Exit Sub
noCell:
    MsgBox remedy, vbExclamation, "MaintenanceTool"
End Sub

Private Sub PutText(ByVal cellName As String, ByVal words As String)
    ThisWorkbook.Names(cellName).RefersToRange.Value = words
End Sub

' Leaves the path in a cell: a file's name never becomes part of a command.
Private Function FileChosen(ByVal fileSetting As String) As Boolean
    Dim chosen As Variant
    chosen = CStr(ThisWorkbook.Names("mt." & fileSetting).RefersToRange.Value)
    If chosen = "" Then chosen = Application.GetOpenFilename()
    FileChosen = (VarType(chosen) = vbString)
    If FileChosen Then PutText "mt.chosen_file", " " & chosen
End Function

' A worksheet function's answer: #N/A where Python cannot be reached, and #VALUE! for bad input.
Public Function MtCall(ByVal functionName As String, ByVal values As Variant) As Variant
#If Mac Then
    MtCall = CVErr(ERROR_NOT_AVAILABLE)
    Remember "Worksheet functions need Excel for Windows. The buttons work on a Mac."
#Else
    Dim server As Object
    Dim began As Double
    began = CDbl(Now)
    If began < pausedUntil Then GoTo paused
    ' Set beforehand, because an error inside the add-in may end this function on the spot.
    pausedUntil = began + 600 * SECOND_IN_DAYS
    On Error GoTo noServer
    Set server = Application.Run(ADD_IN & "XLPy")
    pausedUntil = 0
    On Error GoTo badInput
    MtCall = server.CallUDF(UDF_MODULE, functionName, values, ThisWorkbook, Application.Caller)
    Exit Function
noServer:
    If CDbl(Now) - began < 3 * SECOND_IN_DAYS Then pausedUntil = 0
paused:
    MtCall = CVErr(ERROR_NOT_AVAILABLE)
    Remember "Python cannot be reached. Press Check set-up to try again. " & RUN_CHECK
    Exit Function
badInput:
    MtCall = CVErr(ERROR_VALUE)
    Remember MessageIn(Err.Description)
#End If
End Function

' Our message, without the traceback that xlwings puts round it.
Private Function MessageIn(ByVal report As String) As String
    Dim found As Long
    found = InStrRev(report, "maintenance_tool._errors.")
    If found > 0 Then report = Mid(report, InStr(found, report, ": ") + 2)
    found = InStr(report, vbLf)
    If found > 0 Then report = Left(report, found - 1)
    MessageIn = report
End Function

Private Sub Remember(ByVal reason As String)
    Dim cellKey As String
    On Error Resume Next
    If reasons Is Nothing Then Set reasons = New Collection
    cellKey = KeyOf(Application.Caller)
    reasons.Remove cellKey
    reasons.Add reason, cellKey
End Sub

Private Function KeyOf(ByVal cell As Object) As String
    KeyOf = cell.Worksheet.Name & "!" & cell.Cells(1, 1).Address
End Function

' Says in words why the MT_ function in a cell shows an error.
Public Function MT_WHY(ByVal cell As Variant) As String
    On Error Resume Next
    If Not IsError(cell.Cells(1, 1).Value) Then Exit Function
    MT_WHY = reasons(KeyOf(cell))
End Function
