// RUN: layout-run %s --debug-checks | FileCheck %s --match-full-lines
// RUN: layout-opt %s --inline | layout-run | FileCheck %s --match-full-lines

func.func private @round_trip(%a: !layout.layout) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c4 = arith.constant 4 : index
  scf.for %k = %c0 to %c4 step %c1 {
    %offset = layout.apply %a[%k]
    %i = layout.offset_to_coord %a[%offset]
    vector.print %i : index punctuation <comma>
  }
  vector.print str "end\n"
  return
}

func.func @locate(%offset: index) {
  %a = layout.constant #layout.layout<(2,4):(-1,-2)>
  %i, %j = layout.offset_to_coord %a[%offset]
  vector.print %i : index punctuation <comma>
  vector.print %j : index
  return
}

// The canonicalizer makes `-1 - n` of this stride.
func.func @negated(%n: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %count = arith.addi %n, %c1 : index
  %stride = arith.subi %c0, %count : index
  %a = layout.make 4:%stride
  call @round_trip(%a) : (!layout.layout) -> ()
  %scaled = affine.apply affine_map<()[n] -> (n * -3)>()[%n]
  %b = layout.make 4:%scaled
  call @round_trip(%b) : (!layout.layout) -> ()
  return
}

func.func @main() {
  // CHECK-COUNT-5: 0, 1, 2, 3, end
  %a = layout.constant #layout.layout<4:-1>
  call @round_trip(%a) : (!layout.layout) -> ()
  %b = layout.constant #layout.layout<-7 + 4:3>
  call @round_trip(%b) : (!layout.layout) -> ()
  %c = layout.constant #layout.layout<S<1,0,1> o -5 + 4:2>
  call @round_trip(%c) : (!layout.layout) -> ()
  %seven = arith.constant 7 : index
  call @negated(%seven) : (index) -> ()
  // CHECK: 1, 1
  %offset = arith.constant -3 : index
  call @locate(%offset) : (index) -> ()
  return
}
