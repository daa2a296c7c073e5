$ A module whose root must run before its rule is of use.
'module' "counter" "a counter" 32
2 9 "counter"
.
<rule> I1 256 2 0 "counter" "@root"
<rule> I2 260 3 1 <formal out> "counter" "next"
<static var> I3 0 4 "counter" "count"
<rule> I4 8 -2 1 <formal inout> "stdlib" "incr"
<rule> I5 32776 -2 3 <formal in> <formal anchor> <formal out> "stdlib" "@make"
.
'expression' I3 X0 .
'rule' I2 0 0 2
  'node' N1 I4 1 1 0 I3 >0 >N2 ,
  'node' N2 I5 2 1 0 I3 @1 F1 >0 >-1 , .
'rule' I1 0 0 1
  'node' N1 I5 2 1 0 X19 @1 I3 >0 >-1 , .
