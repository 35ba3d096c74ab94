// RUN: layout-run %s | FileCheck %s --match-full-lines

// CHECK: 5 70000 1 3

module attributes {gpu.container_module} {
  gpu.module @m {
    gpu.func @k(%a: vector<4xi4>, %b: vector<2xi24>, %c: vector<3xi1>, %d: vector<2x2xi5>) kernel {
      %a1 = vector.extract %a[1] : i4 from vector<4xi4>
      %b1 = vector.extract %b[1] : i24 from vector<2xi24>
      %c1 = vector.extract %c[1] : i1 from vector<3xi1>
      %d1 = vector.extract %d[1, 0] : i5 from vector<2x2xi5>
      gpu.printf "%u %u %u %u\n", %a1, %b1, %c1, %d1 : i4, i24, i1, i5
      gpu.return
    }
  }

  func.func @main() {
    %one = arith.constant 1 : index
    %a = arith.constant dense<[1, 5, 2, 3]> : vector<4xi4>
    %b = arith.constant dense<[9, 70000]> : vector<2xi24>
    %c = arith.constant dense<[false, true, false]> : vector<3xi1>
    %d = arith.constant dense<[[1, 2], [3, 4]]> : vector<2x2xi5>
    gpu.launch_func @m::@k blocks in (%one, %one, %one) threads in (%one, %one, %one)
        args(%a : vector<4xi4>, %b : vector<2xi24>, %c : vector<3xi1>, %d : vector<2x2xi5>)
    return
  }
}
