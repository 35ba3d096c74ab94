// An undefined op is no error where it never runs.
// RUN: layout-opt %s --verify-diagnostics --convert-layout-to-arith -o /dev/null
// RUN: for passes in "" --layout-fold --sccp --inline; do \
// RUN:   layout-opt %s $passes | layout-run --debug-checks | xargs | grep -x '12 12 5 0 7'; done

func.func private @tiles(%a: !layout.layout) -> index {
  %c0 = arith.constant 0 : index
  %c4 = arith.constant 4 : index
  %n = layout.size %a
  %rest = arith.remui %n, %c4 : index
  %even = arith.cmpi eq, %rest, %c0 : index
  %size = scf.if %even -> index {
    %t = layout.logical_divide %a, 4
    %own = layout.size %t
    scf.yield %own : index
  } else {
    %t = layout.logical_divide %a, 4 extend
    %own = layout.size %t
    scf.yield %own : index
  }
  return %size : index
}

func.func private @tiles_of(%n: index) -> index {
  %a = layout.make %n:1
  %size = call @tiles(%a) : (!layout.layout) -> index
  return %size : index
}

func.func @every_kind(%any: index, %m: memref<4xindex>) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c4 = arith.constant 4 : index
  %a = layout.make 4:1
  %small = arith.remui %any, %c4 : index
  %never = arith.cmpi uge, %small, %c4 : index
  scf.for %i = %c4 to %small step %c1 {
    %x = layout.apply %a[4]
    vector.print %x : index
  }
  scf.parallel (%i, %j) = (%c0, %c0) to (%any, %c0) step (%c1, %c1) {
    %x = layout.apply %a[4]
    vector.print %x : index
  }
  %sum = affine.for %i = 0 to 0 iter_args(%before = %c4) -> index {
    %x = layout.apply %a[4]
    affine.yield %x : index
  }
  affine.if affine_set<()[s] : (s - 4 >= 0)>()[%small] {
    %x = layout.apply %a[4]
    vector.print %x : index
  }
  %picked = scf.index_switch %small -> index
  case 4 {
    %x = layout.apply %a[4]
    scf.yield %x : index
  }
  default {
    scf.yield %c1 : index
  }
  scf.while : () -> () {
    scf.condition(%never)
  } do {
    %x = layout.apply %a[4]
    vector.print %x : index
    scf.yield
  }
  %five = arith.addi %sum, %picked : index
  vector.print %five : index
  layout.store %five, %m, %a[4] if %never : memref<4xindex>
  %nothing = layout.load %m, %a[4] if %never : memref<4xindex>
  vector.print %nothing : index
  cf.cond_br %never, ^dead, ^end
^dead:
  %x = layout.apply %a[4]
  vector.print %x : index
  cf.br ^end
^end:
  return
}

func.func @main() {
  %c7 = arith.constant 7 : index
  %c10 = arith.constant 10 : index
  %a = layout.make 10:1
  %x = call @tiles(%a) : (!layout.layout) -> index
  vector.print %x : index
  %y = call @tiles_of(%c10) : (index) -> index
  vector.print %y : index
  %m = memref.alloc() : memref<4xindex>
  call @every_kind(%c7, %m) : (index, memref<4xindex>) -> ()
  vector.print %c7 : index
  return
}
