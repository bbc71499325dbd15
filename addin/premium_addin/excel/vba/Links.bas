' Connects a workbook's formulas to this copy of the add-in.
'
' Excel saves a call with the add-in's full path, which is wrong on a colleague's computer. A
' workbook written by another program has plain names, which Excel may leave as #NAME?.
Option Explicit
Option Private Module

Private Const ESC_PRESSED As Long = 18

' Leaves alone a workbook that does not use our functions, and never interrupts the user.
Public Sub RepairOnOpening(ByVal book As Workbook)
    Dim wasSaved As Boolean
    On Error GoTo finished
    If book.IsAddin Then Exit Sub
    wasSaved = book.Saved
    Repair book, False, IsWrittenByPremium(book)
    If wasSaved And Not book.Saved Then book.Saved = True
finished:
End Sub

' Gives the number of links and formulas that it could not repair. Events are off meanwhile, as
' SpecialCells and entering a formula would run the workbook's own event macros.
Public Function Repair(ByVal book As Workbook, ByVal entersAllCalls As Boolean, Optional ByVal isOurs As Boolean) As Long
    Dim hadEvents As Boolean, skipped As Long
    hadEvents = Application.EnableEvents
    On Error GoTo failed
    Application.EnableCancelKey = xlErrorHandler ' so that Esc, too, switches the events back on
    Application.EnableEvents = False
    RepointLinks book, skipped
    If isOurs And Not entersAllCalls Then entersAllCalls = Not ResolvesOneCall(book)
    If Not entersAllCalls Then entersAllCalls = ShowsUnresolvedCall(book)
    If entersAllCalls Then EnterCallsAgain book, skipped
restore:
    On Error Resume Next ' a failure here must not come back here
    Application.EnableEvents = hadEvents
    Application.EnableCancelKey = xlInterrupt
    Repair = skipped
    Exit Function
failed:
    skipped = skipped + 1
    Resume restore
End Function

' Asking for a property that is not there raises an error.
Private Function IsWrittenByPremium(ByVal book As Workbook) As Boolean
    On Error Resume Next
    IsWrittenByPremium = (Len(book.CustomDocumentProperties("Premium version").Value) > 0)
    Err.Clear
End Function

Private Sub RepointLinks(ByVal book As Workbook, ByRef skipped As Long)
    Dim sources As Variant, source As Variant, path As String
    sources = book.LinkSources(xlExcelLinks)
    If Not IsArray(sources) Then Exit Sub
    For Each source In sources
        path = "\" & Replace(LCase$(source), "/", "\")
        If path Like "*\premium.xlam" And LCase$(source) <> LCase$(ThisWorkbook.FullName) Then
            On Error Resume Next
            book.ChangeLink CStr(source), ThisWorkbook.FullName, xlLinkTypeExcelLinks
            If Err.Number <> 0 Then skipped = skipped + 1
            On Error GoTo 0
        End If
    Next source
End Sub

' Counts the formulas that Excel would not take: on a protected sheet, or over 255 characters.
Private Sub EnterCallsAgain(ByVal book As Workbook, ByRef skipped As Long)
    Dim sheet As Worksheet, cell As Range, mode As Long, calls As Collection
    Set calls = New Collection
    For Each sheet In book.Worksheets
        For Each cell In CallsOn(sheet)
            calls.Add cell
        Next cell
    Next sheet
    If calls.Count = 0 Then Exit Sub
    mode = Application.Calculation
    On Error GoTo restore
    Application.Calculation = xlCalculationManual
    For Each cell In calls
        EnterAgain cell, skipped
    Next cell
    Application.Calculation = mode
    ' Only this follows references between sheets. There is no such method for one workbook.
    If mode = xlCalculationManual Then Application.Calculate
    Exit Sub
restore:
    skipped = skipped + 1
    Application.Calculation = mode
End Sub

Private Sub EnterAgain(ByVal cell As Range, ByRef skipped As Long)
    On Error GoTo refused
    If cell.HasArray Then
        cell.CurrentArray.FormulaArray = Plain(cell.CurrentArray.FormulaArray)
    ElseIf HasFormula2(cell) Then
        EnterAsFormula2 cell
    Else
        cell.Formula = Plain(cell.Formula)
    End If
    Exit Sub
refused:
    If Err.Number = ESC_PRESSED Then Err.Raise ESC_PRESSED
    skipped = skipped + 1
End Sub

' Formula would stop a result from spilling. Formula2 is late-bound, as Excel 2016 lacks it.
Private Function HasFormula2(ByVal cell As Object) As Boolean
    On Error GoTo lacking
    HasFormula2 = (Len(cell.Formula2) > 0)
    Exit Function
lacking:
    If Err.Number = ESC_PRESSED Then Err.Raise ESC_PRESSED
End Function

Private Sub EnterAsFormula2(ByVal cell As Object)
    cell.Formula2 = Plain(cell.Formula2)
End Sub

Private Function Plain(ByVal formula As String) As String
    Dim functionName As Variant
    Plain = formula
    For Each functionName In FunctionNames()
        Plain = Replace(Plain, "_xludf." & functionName & "(", functionName & "(", 1, -1, vbTextCompare)
    Next functionName
End Function

Private Function ShowsUnresolvedCall(ByVal book As Workbook) As Boolean
    Dim sheet As Worksheet
    For Each sheet In book.Worksheets
        ShowsUnresolvedCall = HasUnresolvedCall(sheet)
        If ShowsUnresolvedCall Then Exit Function
    Next sheet
End Function

' In manual mode an unresolved call may still show its stored value, so one is calculated. Entering
' them all instead would count as an edit, which AutoSave keeps as a new version.
Private Function ResolvesOneCall(ByVal book As Workbook) As Boolean
    Dim cell As Range
    Set cell = PlainCall(book)
    If cell Is Nothing Then Exit Function
    If cell.HasArray Then Set cell = cell.CurrentArray
    cell.Calculate
    ResolvesOneCall = Not IsNameError(cell.Cells(1, 1).Value2)
End Function

' A call whose error no other function hides. The sheets that have calls come last.
Private Function PlainCall(ByVal book As Workbook) As Range
    Dim k As Long, cell As Range
    For k = book.Worksheets.Count To 1 Step -1
        For Each cell In CallsOn(book.Worksheets(k))
            If Not (UCase$(cell.Formula) Like "*I[FS]ERR*" Or UCase$(cell.Formula) Like "*IF(*") Then
                Set PlainCall = cell
                Exit Function
            End If
        Next cell
    Next k
End Function
