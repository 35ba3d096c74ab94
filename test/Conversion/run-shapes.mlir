// RUN: layout-run %s | FileCheck %s --match-full-lines

func.func @shapes(%m: index, %n: index) {
  %a:2 = layout.ceil_div (%m, 60), (32, %n)
  %b:3 = layout.shape_div (4, %n, 5), 8
  %c:2 = layout.product_each (%m, (2, %n))
  %padded = layout.make (%n, 4):(1, 100)
  %dense = layout.constant #layout.layout<(4,8):(1,4)>
  %d = layout.max_common_vector %padded, %dense
  %all = vector.from_elements %a#0, %a#1, %b#0, %b#1, %b#2, %c#0, %c#1, %d : vector<8xindex>
  vector.print %all : vector<8xindex>
  return
}

func.func @main() {
  %c0 = arith.constant 0 : index
  %c6 = arith.constant 6 : index
  %c40 = arith.constant 40 : index
  %c100 = arith.constant 100 : index
  // CHECK: ( 4, 10, 1, 3, 5, 100, 12, 6 )
  call @shapes(%c100, %c6) : (index, index) -> ()
  // CHECK-NEXT: ( 0, 2, 1, 20, 5, 0, 80, 32 )
  call @shapes(%c0, %c40) : (index, index) -> ()
  return
}
