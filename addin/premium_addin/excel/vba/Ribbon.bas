' The ribbon's macros. Python writes whole workbooks; these only gather cells and open files.
Option Explicit

Public Sub OnNewFromTemplate(control As IRibbonControl)
    Perform "template", control.Tag
End Sub

Public Sub OnPrice(control As IRibbonControl)
    Perform "guided", ""
End Sub

Public Sub OnUpdate(control As IRibbonControl)
    Perform "update", ""
End Sub

Public Sub OnPriceSelection(control As IRibbonControl)
    Perform "price", control.Tag
End Sub

Public Sub OnChooseRoles(control As IRibbonControl)
    Perform "roles", control.Tag
End Sub

Public Sub OnRefit(control As IRibbonControl)
    Perform "refit", ""
End Sub

Public Sub OnRatePolicies(control As IRibbonControl)
    Perform "rate", ""
End Sub

Public Sub OnSimulate(control As IRibbonControl)
    Perform "simulate", control.Tag
End Sub

Public Sub OnBacktest(control As IRibbonControl)
    Perform "backtest", ""
End Sub

Public Sub OnExplainError(control As IRibbonControl)
    Perform "explain", ""
End Sub

Public Sub OnRepairLinks(control As IRibbonControl)
    Perform "repair", ""
End Sub

Public Sub OnValuesOnlyCopy(control As IRibbonControl)
    Perform "values", ""
End Sub

Public Sub OnSelfTest(control As IRibbonControl)
    Perform "template", "self_test"
End Sub

Private Sub Perform(ByVal action As String, ByVal choice As String)
    Dim message As String
    On Error GoTo failed
    Application.StatusBar = "Premium is working..."
    Select Case action
        Case "template": Ask Array(action, choice)
        Case "guided", "price", "roles", "backtest", "rate": AskAboutSelection action, choice
        Case "update", "refit": AskAboutWorkbook action
        Case "simulate": Ask Array(action, choice, SettingsCells(), SelectedClaims(choice))
        Case "explain": ExplainError
        Case "repair": RepairLinks
        Case "values": ValuesOnlyCopy
    End Select
    Application.StatusBar = False
    Exit Sub
failed:
    message = DescribeFailure(Err.Number, Err.Description)
    Application.StatusBar = False
    Say message
End Sub

Private Sub Ask(ByVal args As Variant)
    Dim outcome As Variant, book As Workbook, inFront As Workbook, wanted As Variant
    Set inFront = Application.ActiveWorkbook
    outcome = WaitFor(args)
    Do While outcome(0) = "fetch" Or outcome(0) = "copy"
        wanted = Split(outcome(1), vbLf)
        If outcome(0) = "fetch" Then Supply wanted Else Application.Workbooks(CStr(wanted(0))).SaveCopyAs wanted(1)
        outcome = WaitFor(args)
    Loop
    If outcome(0) = "open" Or outcome(0) = "replace" Then Set book = OpenAsTemplate(outcome(1))
    Server.RunCommand Array("tidy")
    If book Is Nothing Then Refuse outcome(1)
    Repair book, True
    If outcome(0) = "replace" Then CloseForm inFront
End Sub

' A workbook that was never saved has no path. One that the user saved is theirs to close.
Private Sub CloseForm(ByVal form As Workbook)
    If form.Path = "" Then form.Close SaveChanges:=False
End Sub

' With alerts on, Excel interrupts a long command to say that it waits for "an OLE action".
Private Function WaitFor(args As Variant) As Variant
    Dim hadAlerts As Boolean, failure As Long, reason As String
    hadAlerts = Application.DisplayAlerts
    Application.DisplayAlerts = False
    On Error Resume Next
    WaitFor = Server.RunCommand(args)
    failure = Err.Number
    reason = Err.Description
    On Error GoTo 0
    Application.DisplayAlerts = hadAlerts
    If failure <> 0 Then Err.Raise failure, , reason
End Function

' As a template it opens unsaved, so the user chooses where it lives. Excel trusts the macros of
' a workbook that code opens, unless it is told not to.
Private Function OpenAsTemplate(ByVal path As String) As Workbook
    Dim security As Long, failure As String
    security = Application.AutomationSecurity
    Application.AutomationSecurity = msoAutomationSecurityForceDisable
    On Error Resume Next
    Set OpenAsTemplate = Application.Workbooks.Add(path)
    failure = Err.Description
    On Error GoTo 0
    Application.AutomationSecurity = security
    If OpenAsTemplate Is Nothing Then Refuse "Excel could not open the new workbook. " & failure
End Function

Private Sub AskAboutWorkbook(ByVal action As String)
    Dim bookName As String
    bookName = OpenBook().Name
    Server.RunCommand Array("tidy")
    Ask Array(action, bookName, OpenSheetNames())
End Sub

Private Sub ExplainError()
    Dim cell As Range
    Set cell = SelectedBlock().Cells(1, 1)
    If Not IsError(cell.Value2) Then Refuse "The selected cell shows no error."
    Server.RunCommand Array("watch")
    LastFailure = ""
    If cell.HasArray Then Set cell = cell.CurrentArray
    cell.Calculate
    If LastFailure <> "" Then Refuse LastFailure
    Ask Array("explain")
End Sub

Private Sub RepairLinks()
    Dim skipped As Long
    skipped = Repair(OpenBook(), True)
    If skipped > 0 Then
        Refuse skipped & " formula(s) or link(s) could not be repaired. Unprotect the sheets, or " & _
            "close the workbook and run: premium relink FILE"
    End If
    Say "Any Premium formulas in this workbook are now connected to this computer's add-in."
End Sub

Private Sub ValuesOnlyCopy()
    Dim book As Workbook, outcome As Variant
    Set book = OpenBook()
    outcome = Server.RunCommand(Array("scratch"))
    If outcome(0) <> "done" Then Refuse outcome(1)
    book.SaveCopyAs outcome(1)
    Ask Array("values")
End Sub

Private Function OpenBook() As Workbook
    If Application.ActiveWorkbook Is Nothing Then Refuse "Open a workbook first, with editing enabled."
    Set OpenBook = Application.ActiveWorkbook
End Function

Private Function SelectedBlock() As Range
    OpenBook
    If TypeName(Application.Selection) <> "Range" Then Refuse "Select one block of cells first."
    Set SelectedBlock = Application.Selection
    If SelectedBlock.Areas.Count > 1 Then Refuse "Select one block of cells first."
End Function

' Python also learns where the cells are, so that a role sheet can ask for them again.
Private Sub AskAboutSelection(ByVal action As String, ByVal model As String)
    Dim block As Range, table As Range, sheetName As String, place As String
    Set block = SelectedBlock()
    If block.Worksheet.Name = "Premium roles" Then
        Set table = block.Worksheet.UsedRange
    Else
        Set table = TableAt(block)
    End If
    sheetName = NameOf(block.Worksheet)
    place = block.Address(False, False)
    Server.RunCommand Array("tidy")
    If model = "" Then
        Ask Array(action, TableValues(table), sheetName, place, table.Row, OpenSheetNames(), HiddenRows(table))
    Else
        Ask Array(action, model, TableValues(table), sheetName, place, table.Row, OpenSheetNames(), HiddenRows(table))
    End If
End Sub

' One cell stands for the whole table around it.
Private Function TableAt(ByVal block As Range) As Range
    If block.CountLarge = 1 Then
        ' CurrentRegion cannot be used there.
        If block.Worksheet.ProtectContents Then Refuse "This sheet is protected, so select the whole table."
        Set block = block.CurrentRegion
    End If
    Set TableAt = UsedPart(block)
End Function

' A letter for each row, h if it is hidden and v if not; or "" if no filter can be hiding any.
' FilterMode does not tell of a table's filter unless that table is selected.
Private Function HiddenRows(ByVal table As Range) As String
    Dim sheet As Worksheet, letters() As String, top As Long, r As Long
    Set sheet = table.Worksheet
    If Not sheet.FilterMode And sheet.ListObjects.Count = 0 Then Exit Function
    top = table.Row
    ReDim letters(0 To table.Rows.Count - 1)
    For r = 0 To UBound(letters)
        If sheet.Rows(top + r).Hidden Then letters(r) = "h" Else letters(r) = "v"
    Next r
    HiddenRows = Join(letters, "")
End Function

Private Function NameOf(ByVal sheet As Worksheet) As String
    NameOf = "[" & sheet.Parent.Name & "]" & sheet.Name
End Function

Private Function OpenSheetNames() As String
    Dim book As Workbook, sheet As Worksheet
    For Each book In Application.Workbooks
        For Each sheet In book.Worksheets
            OpenSheetNames = OpenSheetNames & NameOf(sheet) & vbLf
        Next sheet
    Next book
End Function

' `wanted` is the name of an open sheet, and an address on it or else "".
Private Sub Supply(ByVal wanted As Variant)
    Dim book As Workbook, sheet As Worksheet, table As Range
    For Each book In Application.Workbooks
        For Each sheet In book.Worksheets
            If NameOf(sheet) = wanted(0) Then Set table = sheet.UsedRange
        Next sheet
    Next book
    If wanted(1) <> "" Then Set table = TableAt(table.Worksheet.Range(wanted(1)))
    Server.RunCommand Array("supply", wanted(0), wanted(1), table.Row, TableValues(table), HiddenRows(table))
End Sub

Private Function SelectedClaims(ByVal study As String) As Variant
    If study <> "sensitivity" Or Application.ActiveWorkbook Is Nothing Then Exit Function
    If SelectedBlock().CountLarge > 1 Then SelectedClaims = ValuesOf(UsedPart(SelectedBlock()))
End Function

Private Function SettingsCells() As Variant
    Dim sheet As Worksheet
    If Application.ActiveWorkbook Is Nothing Then Exit Function
    For Each sheet In Application.ActiveWorkbook.Worksheets
        If sheet.Name = "Settings" Then SettingsCells = ValuesOf(sheet.UsedRange)
    Next sheet
End Function

Private Function UsedPart(ByVal block As Range) As Range
    Set UsedPart = Application.Intersect(block, block.Worksheet.UsedRange)
    If UsedPart Is Nothing Then Refuse "The selection is empty."
End Function

Private Sub Say(ByVal message As String)
    Dim api As New WindowsApi
    api.ShowMessage Application.Hwnd, message, "Premium"
End Sub
