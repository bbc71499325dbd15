' Carries a worksheet function's cells to Python, and its result back.
Option Explicit
Option Private Module

' Why the latest call failed without reaching Python.
Public LastFailure As String

Private Const OWN_REFUSAL As Long = 1003

Private Const DAYS_TO_1904 As Double = 1462

Private TheServer As PythonServer

Public Function Server() As PythonServer
    If TheServer Is Nothing Then Set TheServer = New PythonServer
    Set Server = TheServer
End Function

Public Function CallPython(ByVal functionName As String, ByVal args As Variant) As Variant
    Dim plain As Variant, result As Variant, first As Variant, k As Long, lastRow As Long
    On Error GoTo failed

    ' Whole columns such as A:A all end together, at the last row that any of them fills.
    lastRow = 1
    For k = LBound(args) To UBound(args)
        If IsUncalculated(args(k)) Then
            CallPython = CVErr(xlErrNA)
            Exit Function
        End If
        If IsWholeColumns(args(k)) Then lastRow = LastFilledRow(args(k), lastRow)
    Next k
    plain = Array()
    If UBound(args) >= 0 Then ReDim plain(0 To UBound(args))
    For k = LBound(args) To UBound(args)
        If IsWholeColumns(args(k)) Then
            plain(k) = Packed(ValuesOf(args(k).Resize(lastRow)))
        ElseIf TypeName(args(k)) = "Range" Then
            plain(k) = Packed(ValuesOf(args(k)))
        Else
            plain(k) = args(k) ' xlwings knows a missing argument from a blank
        End If
        If HoldsDates(functionName, k) Then
            If Is1904(args(k)) Then plain(k) = FromDate1904(plain(k))
        End If
    Next k
    result = Server.CallFunction(functionName, plain)

    ' Python cannot send an error value. It sends False, which no result holds.
    If IsArray(result) Then
        For Each first In result
            Exit For
        Next first
        If VarType(first) = vbBoolean Then result(LBound(result)) = CVErr(xlErrValue)
    ElseIf VarType(result) = vbBoolean Then
        result = CVErr(xlErrValue)
    End If
    CallPython = result
    Exit Function
failed:
    LastFailure = DescribeFailure(Err.Number, Err.Description)
    CallPython = CVErr(xlErrValue)
End Function

' Value2 gives currency and dates as plain numbers.
Public Function ValuesOf(ByVal block As Range) As Variant
    If block.Areas.Count > 1 Then Refuse "A range must be one block of cells."
    If block.CountLarge > MAX_CELLS Then Refuse "A range may have at most " & MAX_CELLS & " cells."
    ValuesOf = block.Value2
End Function

' For a command: the values, with the dates of a 1904 workbook counted from 1900 as Python reads them.
Public Function TableValues(ByVal block As Range) As Variant
    Dim values As Variant, typed As Variant, r As Long, c As Long
    TableValues = ValuesOf(block)
    If Not block.Worksheet.Parent.Date1904 Then Exit Function
    values = AsGrid(TableValues)
    typed = AsGrid(block.Value)
    For c = 1 To UBound(values, 2)
        For r = 1 To UBound(values, 1)
            If VarType(typed(r, c)) = vbDate Then values(r, c) = values(r, c) + DAYS_TO_1904
        Next r
    Next c
    TableValues = values
End Function

' One cell's value is no array.
Public Function AsGrid(values As Variant) As Variant
    Dim one(1 To 1, 1 To 1) As Variant
    If IsArray(values) Then
        AsGrid = values
    Else
        one(1, 1) = values
        AsGrid = one
    End If
End Function

' Of a range's own workbook, or else of the calling cell's. A macro has no such cell.
Private Function Is1904(Optional ByVal given As Variant) As Boolean
    On Error Resume Next
    If TypeName(given) = "Range" Then
        Is1904 = given.Worksheet.Parent.Date1904
    Else
        Is1904 = Application.Caller.Worksheet.Parent.Date1904
    End If
    Err.Clear
End Function

' The dates are one row or one column, so they go on as a list.
Private Function FromDate1904(dates As Variant) As Variant
    Dim listed() As Variant, one As Variant, count As Long
    For Each one In AsGrid(dates)
        count = count + 1
    Next one
    ReDim listed(1 To count, 1 To 1)
    count = 0
    For Each one In AsGrid(dates)
        count = count + 1
        If VarType(one) = vbDouble Then listed(count, 1) = one + DAYS_TO_1904 Else listed(count, 1) = one
    Next one
    FromDate1904 = listed
End Function

' COM carries an array of Doubles several times as fast as one of Variants.
Private Function Packed(values As Variant) As Variant
    Dim numbers() As Double, r As Long, c As Long
    If Not IsArray(values) Then GoTo asItIs
    ReDim numbers(1 To UBound(values, 1), 1 To UBound(values, 2))
    For c = 1 To UBound(values, 2)
        For r = 1 To UBound(values, 1)
            If VarType(values(r, c)) <> vbDouble Then GoTo asItIs
            numbers(r, c) = values(r, c)
        Next r
    Next c
    Packed = numbers
    Exit Function
asItIs:
    Packed = values
End Function

Public Sub Refuse(ByVal reason As String)
    Err.Raise OWN_REFUSAL, , reason
End Sub

Public Function DescribeFailure(ByVal number As Long, ByVal description As String) As String
    If number = OWN_REFUSAL Then
        DescribeFailure = description
    Else
        DescribeFailure = Left$(description, 600) & vbCrLf & "To find the cause, run premium doctor, " & _
            "or doctor.cmd in %LOCALAPPDATA%\Premium."
    End If
End Function

' Excel may call a function before its inputs are ready, and then calls it again. The first call
' must not be recorded as a refusal.
Private Function IsUncalculated(Optional ByVal given As Variant) As Boolean
    If TypeName(given) <> "Range" Then Exit Function
    If IsEmpty(given.Cells(1, 1).Value2) Then IsUncalculated = given.Cells(1, 1).HasFormula
End Function

Private Function IsWholeColumns(Optional ByVal given As Variant) As Boolean
    If TypeName(given) <> "Range" Then Exit Function
    If given.Areas.Count > 1 Then Exit Function
    IsWholeColumns = (given.Rows.Count = given.Worksheet.Rows.Count)
End Function

' The used range alone would not do: it grows with the formula's own result. End(xlUp) and Find
' would not either: they pass over filtered rows.
Private Function LastFilledRow(ByVal block As Range, ByVal atLeast As Long) As Long
    Dim used As Range, values As Variant, r As Long, c As Long
    LastFilledRow = atLeast
    Set used = block.Worksheet.UsedRange
    If used.Row + used.Rows.Count - 1 <= atLeast Then Exit Function
    values = ValuesOf(block.Resize(used.Row + used.Rows.Count - 1))
    For r = UBound(values, 1) To atLeast + 1 Step -1
        For c = 1 To UBound(values, 2)
            If Not IsEmpty(values(r, c)) Then
                LastFilledRow = r
                Exit Function
            End If
        Next c
    Next r
End Function
