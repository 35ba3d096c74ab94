"""Kernels on host arrays, against numpy. It runs in a folder that has docs/."""

import array
import os
import signal
import threading
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import ml_dtypes
import mlir_layout as ml
import numpy as np

EXAMPLES = Path("docs/examples")
rng = np.random.default_rng(1)


def compile_kernel(parameters, body, shared="", **options):
    return ml.compile(
        f"""gpu.module @m {{ gpu.func @k({parameters}) {shared} kernel {{
          %c0 = arith.constant 0 : index
          %t = gpu.thread_id x
          {body}
          gpu.return }} }}""",
        **options,
    ).k


def aligned(values):
    raw = np.empty(values.nbytes + 64, np.uint8)
    result = raw[-raw.ctypes.data % 64 :][: values.nbytes].view(values.dtype).reshape(values.shape)
    result[...] = values
    return result


class ByDlpack:
    def __init__(self, array):
        self.__dlpack__, self.__dlpack_device__ = array.__dlpack__, array.__dlpack_device__


GEMM = ml.compile(EXAMPLES / "gemm.mlir")
TRANSPOSE = ml.compile(EXAMPLES / "snippets/run-time-transpose.mlir").transpose
STORE = compile_kernel(
    "%a: memref<?xi32>, %at: index, %x: i32", "memref.store %x, %a[%at] : memref<?xi32>"
)
SPIN = compile_kernel(
    "%a: memref<?xi32>",
    """cf.br ^loop
    ^loop:
      %one = arith.constant 1 : i32
      %old = memref.load %a[%c0] : memref<?xi32>
      %new = arith.addi %old, %one : i32
      %at = arith.index_cast %one : i32 to index
      memref.store %new, %a[%t] : memref<?xi32>
      %goes_on = arith.cmpi ne, %t, %at : index
      cf.cond_br %goes_on, ^loop, ^end
    ^end:""",
)


def run_gemm(module, m, n, k, **options):
    a, b = (aligned(rng.integers(-4, 5, (rows, k)).astype(np.float16)) for rows in (m, n))
    c = aligned(np.zeros((m, n), np.float32))
    result = module.gemm[(-(-n // 64), -(-m // 64)), 128](a, b, c, m, n, depth=k, **options)
    np.testing.assert_array_equal(c, a.astype(np.float32) @ b.T.astype(np.float32))
    return result


class Results(unittest.TestCase):
    def test_gemm(self):
        profile = run_gemm(GEMM, 100, 70, 40, sanitize=True, profile=True)
        self.assertEqual(profile.ways, 1)
        self.assertTrue(any(own.file.endswith("gemm.mlir") for own in profile.lines))
        self.assertIn("mma.sync", GEMM.ptx)
        self.assertTrue(any("ldmatrix" in remark for remark in GEMM.remarks))

    def test_the_host_divides_and_picks_the_narrow_version(self):
        a = rng.random((7, 9), np.float32)
        for wrap in (lambda own: own, memoryview, ByDlpack):
            out = np.zeros((9, 7), np.float32)
            TRANSPOSE[2, 32](wrap(a), wrap(out))
            np.testing.assert_array_equal(out, a.T)
        source = (EXAMPLES / "snippets/run-time-transpose.mlir").read_text()
        general = ml.compile(source, raise_=False).transpose
        costs = [own[2, 32](a, out, profile=True).instructions for own in (TRANSPOSE, general)]
        self.assertLess(*costs)
        TRANSPOSE[0, 32](a[:0], np.zeros((9, 0), np.float32))

    def test_strides(self):
        kind = "memref<?xf32, strided<[?], offset: ?>>"
        reverse = compile_kernel(
            f"%a: {kind}, %b: {kind}",
            f"%x = memref.load %a[%t] : {kind} memref.store %x, %b[%t] : {kind}",
        )
        both = np.arange(16, dtype=np.float32)
        reverse[1, 8](both[::-2], both[::2])
        self.assertEqual(both[::2].tolist(), list(range(15, 0, -2)))

    def test_a_layout_in_the_type(self):
        kind = "memref<4x8xi32, #layout.layout<(4,(2,4)):(2,(1,8))>>"
        mark = compile_kernel(
            f"%a: {kind}, %x: i32", f"memref.store %x, %a[%t, %t] : {kind}", bare_pointers=True
        )
        flat = array.array("i", [0] * 32)
        mark[1, 4](flat, 7)
        self.assertEqual([k for k, x in enumerate(flat) if x], [0, 3, 12, 15])

    def test_scalars(self):
        for name, dtype, value in [
            ("bf16", ml_dtypes.bfloat16, 1.2345),
            ("f8E4M3FN", ml_dtypes.float8_e4m3fn, ml_dtypes.float8_e4m3fn(-3.5)),
            ("f8E5M2", ml_dtypes.float8_e5m2, 100),
            ("f16", np.float16, np.float32(0.1)),
            ("f64", np.float64, 1e300),
            ("i1", np.bool_, True),
            ("i8", np.uint8, 200),
            ("i64", np.uint64, 2**64 - 2),
        ]:
            kind = f"memref<1x{name}>"
            put = compile_kernel(f"%a: {kind}, %x: {name}", f"memref.store %x, %a[%c0] : {kind}")
            out = np.zeros(1, dtype)
            put[1, 1](out, value)
            self.assertEqual(out[0], dtype(value), name)

    def test_an_array_for_a_tensor_map(self):
        copy = ml.compile(EXAMPLES / "tma-copy.mlir", chip="sm_90a").tma_copy[(2, 2), 1]
        source = aligned(rng.integers(0, 999, (70, 136), np.int16))
        target = aligned(np.zeros((70, 160), np.int16))
        copy(source, target[:, :136], 70, 136, sanitize=True)
        np.testing.assert_array_equal(target, np.pad(source, ((0, 0), (0, 24))))
        with self.assertRaisesRegex(ml.KernelError, "'target' needs strides .* 16 bytes"):
            copy(source, aligned(np.zeros((70, 137), np.int16)), 70, 136)

    def test_text_as_editors_save_it(self):
        text = (EXAMPLES / "copy.mlir").read_text().replace("\n", "\r\n")
        for source in ("\ufeff" + text, text.encode("utf-16"), str(EXAMPLES / "copy.mlir")):
            self.assertEqual(ml.compile(source).copy.parameters[0][0], "source")


class Refusals(unittest.TestCase):
    def test_arguments(self):
        good = np.zeros((4, 4), np.float32)
        for given, why in [
            (good.astype(np.float64), "needs elements of f32, but has f64"),
            (good[0], "needs rank 2"),
            (good[:, ::2], r"needs the strides \(2, 1\)"),
            (np.broadcast_to(good, (4, 4)), "is read-only"),
            (ByDlpack(np.broadcast_to(good, (4, 4))), "is read-only"),
            (good.astype(">f4"), "has the wrong byte order"),
            (good.astype(object), "has elements that are no numbers"),
            ([[1.0]], "is a list"),
        ]:
            with self.assertRaisesRegex(ml.KernelError, f"the argument 'out' {why}"):
                TRANSPOSE[1, 32](good, given)
        halves, floats = aligned(np.zeros(72, np.float16)), aligned(np.zeros(64, np.float32))
        for launch, why in [
            (lambda: GEMM.gemm[1, 128](halves[1:], halves, floats, 8, 8, 8), "'a_any'.* 16 bytes"),
            (lambda: GEMM.gemm[1, 64](halves, halves, floats, 8, 8, 8), "compiled for"),
            (lambda: STORE[1, 1](np.zeros(1, np.int32), 0, 2**32), "'x' cannot hold"),
            (lambda: STORE[1, 1](np.zeros(1, np.int32), 0.5, 1), "'at' needs an integer"),
            (lambda: STORE[1, 1](np.zeros(1, np.int32)), "takes the 3 arguments"),
            (lambda: STORE[1, 2000](np.zeros(1, np.int32), 0, 1), "block size of 2000"),
            (lambda: STORE[-1, 1], "grid"),
            (lambda: ml.compile(EXAMPLES / "copy.mlir").copy[1, 256](good, good), "the shape"),
        ]:
            self.assertRaisesRegex(ml.KernelError, why, launch)

    def test_sources(self):
        for source, options, why in [
            ("gpu.module @m { bad }", {}, "<string>:1:17: error"),
            ("func.func @f() { return }", {}, "no kernel to launch"),
            ("missing.mlir", {}, "cannot read"),
            ("module {" * 100000, {}, "nest more than"),
            (EXAMPLES / "gemm.mlir", {"chip": "sm_75"}, "not available on sm_75"),
            (EXAMPLES / "copy.mlir", {"chip": "sm_80 raise=no"}, "sm_80 raise=no"),
        ]:
            self.assertRaisesRegex(ml.CompileError, why, ml.compile, source, **options)


class Faults(unittest.TestCase):
    def test_a_wild_access(self):
        memory = np.zeros(8, np.int32)
        for at in (4, -1, 2**40):
            with self.assertRaisesRegex(ml.KernelError, "outside") as caught:
                STORE[1, 1](memory[:4], at, 1)
            self.assertEqual(caught.exception.finding[1:], ("<string>", 4, (0, 0, 0), (0, 0, 0)))
        self.assertFalse(memory.any())

    def test_a_write_that_the_compiler_cannot_see(self):
        either = compile_kernel(
            "%a: memref<1xi32>, %b: memref<1xi32>, %first: i1, %x: i32",
            """%own = arith.select %first, %a, %b : memref<1xi32>
            memref.store %x, %own[%c0] : memref<1xi32>""",
        )
        with self.assertRaisesRegex(ml.KernelError, "read-only"):
            either[1, 1](np.frombuffer(bytes(4), np.int32), np.zeros(1, np.int32), True, 1)

    def test_a_failed_check(self):
        check = compile_kernel("%holds: i1", 'cf.assert %holds, "it does not hold"')
        check[1, 1](True)
        self.assertRaisesRegex(ml.KernelError, "it does not hold", check[1, 1], False)

    def test_a_race(self):
        kind = "memref<1xindex, #gpu.address_space<workgroup>>"
        race = compile_kernel(
            "%out: memref<64xindex>",
            f"""memref.store %t, %s[%c0] : {kind}
            gpu.barrier
            %x = memref.load %s[%c0] : {kind}
            memref.store %x, %out[%t] : memref<64xindex>""",
            f"workgroup(%s: {kind})",
        )[1, 64]
        race(np.zeros(64, np.int64))
        self.assertRaisesRegex(ml.KernelError, "race", race, np.zeros(64, np.int64), sanitize=True)

    def test_a_seed_varies_the_order(self):
        last = compile_kernel("%a: memref<1xindex>", "memref.store %t, %a[%c0] : memref<1xindex>")
        out, found = np.zeros(1, np.int64), set()
        for seed in range(20):
            last[1, 64](out, seed=seed)
            found.add(out[0] // 32)
        self.assertEqual(found, {0, 1})

    def test_a_warning(self):
        text = (EXAMPLES / "tma-copy.mlir").read_text().replace("nvvm.fence.mbarrier.init", "")
        copy = ml.compile(text, chip="sm_90a").tma_copy[1, 1]
        source, target = aligned(np.ones((2, 16), np.int16)), aligned(np.zeros((2, 16), np.int16))
        with self.assertWarnsRegex(ml.KernelWarning, "fence.mbarrier_init") as caught:
            copy(source, target, 2, 16, sanitize=True)
        self.assertEqual(caught.warning.finding.thread, (0, 0, 0))
        self.assertTrue(target.all())
        # The store would go on to the end of its chunk.
        with self.assertRaisesRegex(ml.KernelError, "between the elements"):
            copy(source[:, :12], target[:, :12], 2, 12)

    def test_atomics_of_launches_in_several_threads(self):
        add = compile_kernel(
            "%a: memref<i32>, %x: i32",
            "%old = memref.atomic_rmw addi %x, %a[] : (i32, memref<i32>) -> i32",
        )[500, 256]
        total = np.zeros((), np.int32)
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(lambda _: add(total, 1), range(8)))
        self.assertEqual(total, 8 * 500 * 256)

    def test_hangs(self):
        stuck = compile_kernel(
            "",
            """%name = arith.constant 1 : i32
            %threads = arith.constant 64 : i32
            nvvm.barrier id = %name number_of_threads = %threads""",
        )
        self.assertRaises(ml.KernelError, stuck[1, 32])
        with self.assertRaisesRegex(ml.KernelError, "timeout"):
            SPIN[1, 1](np.zeros(2, np.int32), timeout=0.1)

    def test_ctrl_c_from_a_thread_that_ran_meanwhile(self):
        counter = np.zeros(2, np.int32)

        def interrupt():
            while not counter[0]:
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGINT)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Thread(target=interrupt, daemon=True).start()
        self.assertRaises(KeyboardInterrupt, SPIN[1, 1], counter, timeout=60)

    def test_threads(self):
        def work(number):
            run_gemm(GEMM if number % 2 else ml.compile(EXAMPLES / "gemm.mlir"), 64, 66, 32)
            self.assertRaises(ml.KernelError, STORE[1, 1], np.zeros(1, np.int32), 1, 1)

        with ThreadPoolExecutor(6) as pool:
            list(pool.map(work, range(12)))

    def test_a_write_stays_in_the_elements_of_a_writable_array(self):
        kind = "memref<?x?xi32, strided<[?, ?]>>"
        store = compile_kernel(
            f"%a: memref<?xi32>, %b: {kind}, %at: index",
            "%x = arith.constant 7 : i32\nmemref.store %x, %a[%at] : memref<?xi32>",
        )[1, 1]
        for _ in range(40):
            whole = np.zeros((4, 6), np.int32)
            view = whole[:: rng.choice([1, 3, -1]), : rng.integers(1, 7) : rng.choice([1, 2])]
            view[...] = whole[0, 0] = 1
            view.flags.writeable = bool(rng.integers(4))
            for at, is_element in enumerate(whole.flatten()):
                if at == 0 or is_element and view.flags.writeable:
                    store(whole[0, :1], view, at)
                else:
                    self.assertRaises(ml.KernelError, store, whole[0, :1], view, at)

    def test_scalars(self):
        add = compile_kernel(
            "%in: memref<bf16>, %b: memref<bf16>, %timeout: f32, %out: memref<3xf32>",
            "\n".join(
                f"""%x{k} = memref.load {name}[] : memref<bf16>
                    %y{k} = arith.extf %x{k} : bf16 to f32
                    affine.store %y{k}, %out[{k}] : memref<3xf32>"""
                for k, name in enumerate(["%in", "%b"])
            )
            + "\naffine.store %timeout, %out[2] : memref<3xf32>",
        )[1, 1]
        out, small = np.zeros(3, np.float32), ml_dtypes.bfloat16
        for top in (60, 90):
            add(in_=small(3), b=small(5), timeout_=2**top + 2 ** (top - 24) + 1, out=out)
            self.assertEqual(out.tolist(), [3, 5, 2**top + 2 ** (top - 23)])

    def test_ir_that_llvm_would_end_the_process_over(self):
        kernel = "gpu.func @k() kernel { gpu.return }"
        huge = "memref.global @g : memref<1073741824xf32> = dense<0.0>"
        for text, why in [
            (f"gpu.module @m [#rocdl.target] {{ {kernel} }}", "nvvm.target"),
            (f"gpu.module @m {{ {huge} {kernel} }}", "at most"),
            ('gpu.module @m { gpu.func @"a b"() kernel { gpu.return } }', "name of a kernel"),
        ]:
            self.assertRaisesRegex(ml.CompileError, why, ml.compile, text)
        ml.compile(f"#m = affine_map<(i) -> ({'-' * 40000}i)> gpu.module @m {{ {kernel} }}")
        compile_kernel("%a: memref<4x4xf32, affine_map<(i, j) -> (j, i)>>", "")

    def test_a_fork_waits_for_a_compile(self):
        with ThreadPoolExecutor(1) as pool:
            pool.submit(ml.compile, EXAMPLES / "gemm.mlir")
            time.sleep(0.05)
            if not (child := os.fork()):
                signal.alarm(100)
                os._exit(not compile_kernel("", ""))
        self.assertEqual(os.waitpid(child, 0)[1], 0)


unittest.main()
