$ A main unit that uses every kind of item and node. It imports from counter.ice.
'main' "sample" 32
2 40 "main"
.
<table> I1 8 -2 1 1 "" "@StringTable"
<rule> I2 256 2 0 "" "@root"
<rule> I3 33032 -2 4 <formal file> <formal table> 1 1 <formal anchor> <formal in> "stdlib" "fprintf"
<charfile> I4 0 3 "" "out"
<pointer constant> I5 0 3 "" "@"
<pointer constant> I6 0 4 "" "@"
<constant> I7 0 5 "" "size"
<stack> I8 0 6 2 -1 "" "pairs"
<pointer constant> I9 0 6 "" "second"
<rule> I10 32768 7 3 <formal out> <formal anchor> <formal in> "" "sum"
<rule> I11 33288 -2 1 <formal shift> "" "shiftaffixblock"
<rule> I12 8 -2 3 <formal in> <formal in> <formal out> "stdlib" "add"
<rule> I13 32776 -2 3 <formal in> <formal anchor> <formal out> "stdlib" "@make"
<rule> I14 33024 8 2 <formal anchor> <formal in> "" "show"
<rule> I15 264 9 1 <formal out> "counter" "next"
<rule> I16 256 10 1 <formal in> "" "name"
<rule> I17 264 -2 2 <formal file> <formal in> "stdlib" "putchar"
<variable> I18 0 11 "" "last"
<rule> I19 264 -2 2 <formal table> 1 1 <formal in> "stdlib" "waitfor"
<pointer constant> I20 0 12 "" "@"
.
'file' I4 2 I1 I5 .
'fill' I1 -2 T"<<stdout>>" :I5 T"""%d""%n" :I6 T"counter" :I20 .
'expression' I7 -(X1 - X4) * 'calibre'I8 + (X6 & X3 | X8) .
'expression' I18 ~X0 .
'list' I8 4 I7 .
'fill' I8 6 (X1 X2) *2 :I9 .
'rule' I10 0 0 3
  'node' N1 I13 2 1 0 X0 @1 F1 >0 >N2 ,
  'node' N2 I12 3 1 0 F1 F3 F1 >0 >N3 ,
  'node' N3 I11 1 0 0 F2 >-1 >N2 , .
'rule' I14 2 2 2
  'node' N1 I10 1 1 1 L2 @-1 X100 @ >0 >N2 ,
  'node' N2 I3 4 2 0 I4 I1 @2 I6 L2 >0 >-1 , .
'rule' I16 0 0 4
  'box' N1 F1 'area' 10 I8 >N2 'area' 10 :X-1; X5 >N3 'area' 10 : >N4 ,
  'node' N2 I17 2 0 0 I4 X112 >0 >-1 ,
  'node' N3 I17 2 0 0 I4 X110 >0 >-1 ,
  'node' N4 I17 2 0 0 I4 X10 >0 >-1 , .
'rule' I2 1 1 7
  'node' N1 I19 2 0 0 I1 I20 >0 >N2 ,
  'node' N2 I15 1 1 0 L1 >0 >N3 ,
  'extension' N3 I8 2 L1 'to' 2 I7 'to' 1 >N4 ,
  'node' N4 I14 3 3 0 @3 [I8 'upb'I8]2 [I8 'upb'I8]1 [I8 I9]2 >0 >N5 ,
  'node' N5 I16 1 0 0 I9 >0 >N6 ,
  'node' N6 I16 1 0 0 I18 >0 >N7 ,
  'node' N7 I16 1 0 0 X0 >0 >0 , .
