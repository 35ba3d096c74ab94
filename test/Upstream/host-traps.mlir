// What a kernel's own assertion guards must not run on the host first.
// RUN: for entry in remainder signed_remainder check in_a_call; do \
// RUN:   not layout-run -O0 %s -e $entry 2>&1 | grep "n must be positive"; done

module attributes {gpu.container_module} {
  gpu.module @kernels {
    gpu.func @remainder(%m: index, %n: index) kernel {
      %c0 = arith.constant 0 : index
      %fine = arith.cmpi sgt, %n, %c0 : index
      cf.assert %fine, "n must be positive"
      %unsigned = arith.remui %m, %n : index
      %signed = arith.remsi %m, %n : index
      %thread = gpu.thread_id x
      %a = layout.row_major (%unsigned, %signed, 4)
      %offset = layout.apply %a[%thread]
      gpu.printf "%ld\n", %offset : index
      gpu.return
    }
  }

  func.func @launch(%m: index, %n: index) {
    %c1 = arith.constant 1 : index
    gpu.launch_func @kernels::@remainder blocks in (%c1, %c1, %c1) threads in (%c1, %c1, %c1)
        args(%m : index, %n : index)
    return
  }
  func.func @remainder() {
    %c0 = arith.constant 0 : index
    %c7 = arith.constant 7 : index
    call @launch(%c7, %c0) : (index, index) -> ()
    return
  }
  func.func @signed_remainder() {
    %least = arith.constant -9223372036854775808 : index
    %minus = arith.constant -1 : index
    call @launch(%least, %minus) : (index, index) -> ()
    return
  }

  func.func @inline_launch(%n: index) {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
        threads(%x, %y, %z) in (%sx = %c1, %sy = %c1, %sz = %c1) {
      %fine = arith.cmpi sgt, %n, %c0 : index
      cf.assert %fine, "n must be positive"
      %a = layout.row_major (%n, 4)
      %offset = layout.apply %a[%x]
      gpu.printf "%ld\n", %offset : index
      gpu.terminator
    }
    return
  }
  func.func @insist(%fine: i1) {
    cf.assert %fine, "n must be positive"
    return
  }
  func.func @loop(%n: index) {
    %c0 = arith.constant 0 : index
    %fine = arith.cmpi sgt, %n, %c0 : index
    affine.for %k = 0 to 2 {
      func.call @insist(%fine) : (i1) -> ()
      %a = layout.row_major (%n, 4)
    }
    return
  }
  func.func @in_a_call() {
    %minus = arith.constant -1 : index
    call @loop(%minus) : (index) -> ()
    return
  }

  func.func @check() {
    %minus = arith.constant -1 : index
    call @inline_launch(%minus) : (index) -> ()
    return
  }
}
