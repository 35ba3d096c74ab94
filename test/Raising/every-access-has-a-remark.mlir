// RUN: layout-opt %s --layout-raise=remarks --split-input-file --verify-diagnostics -o /dev/null

func.func @others(%a: memref<8xf32>, %b: memref<8xf32>, %i: index, %mask: vector<4xi1>, %v: vector<4xf32>) {
  // expected-remark @below {{it has no indices until it is lowered to loops}}
  memref.copy %a, %b : memref<8xf32> to memref<8xf32>
  // expected-remark @below {{it has no indices until it is lowered to loops}}
  linalg.copy ins(%a : memref<8xf32>) outs(%b : memref<8xf32>)
  // expected-remark @below {{this kind of access is not modelled}}
  vector.compressstore %a[%i], %mask, %v : memref<8xf32>, vector<4xi1>, vector<4xf32>
  // expected-remark @below {{it is under a 'vector.mask'}}
  vector.mask %mask { vector.transfer_write %v, %a[%i] : vector<4xf32>, memref<8xf32> } : vector<4xi1>
  return
}

// -----
module attributes {dlti.dl_spec = #dlti.dl_spec<index = 32>} {
  func.func @short_index(%a: memref<8x8xf32>, %i: index, %x: f32) {
    // expected-remark @below {{its 'index' does not have 64 bits}}
    memref.store %x, %a[%i, %i] : memref<8x8xf32>
    return
  }
}
