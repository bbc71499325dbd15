' Finds the cells that call our functions. Each call into Excel is slow, so cells are read a block
' at a time. Range.Find is no help: it skips filtered rows, and overwrites the user's Find settings.
Option Explicit
Option Private Module

' With more areas of errors than this, one read of the whole sheet is quicker, if it is not huge.
Private Const MOST_AREAS As Long = 4
Private Const MOST_CELLS_AT_ONCE As Long = 2000000

' Of an array formula it gives the first cell only.
Public Function CallsOn(ByVal sheet As Worksheet) As Collection
    Dim found As Collection, formulas As Range, area As Range
    Set found = New Collection
    Set CallsOn = found
    Set formulas = FormulaCells(sheet, xlErrors + xlLogical + xlNumbers + xlTextValues)
    If formulas Is Nothing And sheet.ProtectContents Then Set formulas = sheet.UsedRange
    If formulas Is Nothing Then Exit Function
    For Each area In formulas.Areas
        AddCallsIn area, found
    Next area
End Function

Public Function HasUnresolvedCall(ByVal sheet As Worksheet) As Boolean
    Dim errors As Range, area As Range
    Set errors = FormulaCells(sheet, xlErrors)
    If errors Is Nothing Then Exit Function
    If errors.Areas.Count > MOST_AREAS Then
        If sheet.UsedRange.CountLarge <= MOST_CELLS_AT_ONCE Then Set errors = sheet.UsedRange
    End If
    For Each area In errors.Areas
        HasUnresolvedCall = HasUnresolvedCallIn(area)
        If HasUnresolvedCall Then Exit Function
    Next area
End Function

Public Function IsNameError(value As Variant) As Boolean
    If IsError(value) Then IsNameError = (CLng(value) = xlErrName)
End Function

' SpecialCells raises an error when it finds nothing, and on a protected sheet.
Private Function FormulaCells(ByVal sheet As Worksheet, ByVal kinds As Long) As Range
    On Error Resume Next
    Set FormulaCells = sheet.UsedRange.SpecialCells(xlCellTypeFormulas, kinds)
    Err.Clear
End Function

Private Function HasUnresolvedCallIn(ByVal area As Range) As Boolean
    Dim values As Variant, formulas As Variant, r As Long, c As Long, last As String
    values = AsGrid(area.Value2)
    For c = 1 To UBound(values, 2)
        For r = 1 To UBound(values, 1)
            If IsNameError(values(r, c)) Then
                If IsEmpty(formulas) Then formulas = AsGrid(area.FormulaR1C1)
                If formulas(r, c) <> last Then HasUnresolvedCallIn = CallsOurs(formulas(r, c))
                If HasUnresolvedCallIn Then Exit Function
                last = formulas(r, c)
            End If
        Next r
    Next c
End Function

' In R1C1 style, a formula that is filled down reads the same in every row, so is examined once.
Private Sub AddCallsIn(ByVal area As Range, ByVal found As Collection)
    Dim formulas As Variant, r As Long, c As Long, last As String, isCall As Boolean
    Dim cell As Range, whole As Range
    formulas = AsGrid(area.FormulaR1C1)
    For c = 1 To UBound(formulas, 2)
        r = 1
        Do While r <= UBound(formulas, 1)
            If formulas(r, c) <> last Then isCall = CallsOurs(formulas(r, c))
            last = formulas(r, c)
            If isCall Then
                Set cell = area.Cells(r, c)
                Set whole = cell
                If cell.HasArray Then Set whole = cell.CurrentArray
                If cell.Row = whole.Row And cell.Column = whole.Column Then found.Add cell
                r = whole.Row + whole.Rows.Count - area.Row
            End If
            r = r + 1
        Loop
    Next c
End Sub

Private Function CallsOurs(ByVal formula As String) As Boolean
    Dim functionName As Variant
    If Left$(formula, 1) <> "=" Or InStr(formula, "_") = 0 Then Exit Function
    formula = Replace(UCase$(formula), "_XLUDF.", "")
    For Each functionName In FunctionNames()
        If InStr(formula, functionName) > 0 Then
            CallsOurs = formula Like "*[!A-Z0-9_.]" & functionName & "(*"
            If CallsOurs Then Exit Function
        End If
    Next functionName
End Function
