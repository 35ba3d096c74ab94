"""The algebra in Python, against the calculator and the definition."""

import copy
import doctest
import pickle
import random
import subprocess
import sys
import unittest
from types import SimpleNamespace
from xml.etree import ElementTree

import ml_dtypes
import mlir_layout as ml
import numpy as np
import tensor_layouts as tl
from mlir_layout import _algebra, _values

A = ml.Layout((6, 10), (10, 1))


def draw_layout(rng):
    shape = [rng.choice([1, 2, 3, 4]) for _ in range(4)]
    stride = [rng.choice([0, 1, 2, 4, 12, -3]) for _ in range(4)]
    return ml.Layout((tuple(shape[:2]), *shape[2:]), (tuple(stride[:2]), *stride[2:]))


def attempt(function, *operands, **options):
    try:
        return function(*operands, **options)
    except ml.LayoutError as error:
        return error.reason


def split_operands(text):
    parts, depth = [""], 0
    for letter in text.replace("-->", "--}"):
        depth += (letter in "([<") - (letter in ")]>")
        parts[-1:] = [parts[-1], ""] if letter == "," and not depth else [parts[-1] + letter]
    return [part.strip().replace("--}", "-->") for part in parts]


class Functions(unittest.TestCase):
    def test_each_example_with_objects_as_operands(self):
        for name, _, example, _ in _algebra.functions():
            texts = split_operands(example[len(name) + 1 : -1])
            operands = [ml.calculate(text) for text in texts if text != "extend"]
            function = getattr(ml, name)
            found = function(*operands, extend="extend" in texts)
            self.assertEqual(found, ml.calculate(example), example)
            self.assertIn(example, function.__doc__)

    def test_objects_and_text_agree(self):
        rng = random.Random(1)
        for _ in range(300):
            a, b, extend = draw_layout(rng), draw_layout(rng), rng.random() < 0.5
            name = rng.choice(["compose", "logical_divide", "zipped_product"])
            tiler, text = rng.choice([(b, b), ([2, None, b[1]], f"[2, _, {b[1]}]")])
            wanted = attempt(ml.calculate, f"{name}({a}, {text}{', extend' * extend})")
            self.assertEqual(attempt(getattr(ml, name), a, tiler, extend=extend), wanted)

    def test_evaluation(self):
        rng = random.Random(2)
        for _ in range(100):
            a = draw_layout(rng)
            flat = ml.flatten(a)
            digits = np.unravel_index(np.arange(ml.size(a)), flat.shape, order="F")
            wanted = list(np.dot(flat.stride, digits))
            self.assertEqual([a(i) for i in range(ml.size(a))], wanted)
            self.assertEqual(list(a.offsets()), wanted)
        swizzled = ml.Layout("S<3,3,3> o 8 + (8,64):(64,1)")
        self.assertEqual(list(swizzled.offsets()), [swizzled(i) for i in range(512)])
        self.assertEqual((A(2, 3), A((2, 3)), A(np.int32(2), 3)), (23, 23, 23))
        self.assertEqual(A(None, 3), ml.Layout("3 + (6):(10)"))
        self.assertEqual(ml.identity_layout((4, 8))(6), (2, 1))
        self.assertEqual((len(A), A[-1], list(A)), (2, ml.Layout(10, 1), [A[0], A[1]]))

    def test_keywords_and_results(self):
        self.assertEqual(ml.make_layout((6, 10), stride=(10, 1)), A)
        self.assertEqual(ml.size(A, mode=[1]), 10)
        self.assertEqual(ml.composition(A, (ml.Layout(2, 1), 5)), ml.compose(A, [2, 5]))
        self.assertIs(ml.is_compact(A), True)
        fields = ml.matrix_descriptor("S<3,3,3> o (128,64):(64,1)", "f16")
        self.assertEqual((fields["swizzle"], fields["stride"]), (128, 1024))

    def test_bad_input(self):
        endless, huge = [], 1
        endless.append(endless)
        for _ in range(50):
            huge = (huge, huge)
        for shape in [0, -1, 2**64, 10**5000, (2**40, 2**40), endless, huge, "(4,", "\0", None]:
            self.assertRaises(ml.LayoutError, ml.Layout, shape)
            self.assertRaises(ml.LayoutError, ml.make_layout, shape, shape)
        for coordinate in [60, -1, (6, 0), 2**70, huge]:
            self.assertRaises(ml.LayoutError, A, coordinate)
        self.assertRaises(TypeError, ml.size, 1.5)
        self.assertRaises(ml.LayoutError, ml.Layout(2**40).offsets)
        with self.assertRaises(ml.LayoutError) as caught:
            ml.compose("(6,2):(1,7)", "(3,2):(2,3)")
        error = pickle.loads(pickle.dumps(caught.exception))
        self.assertEqual(error.kind, "undefined")
        self.assertIn("\nnote: ", str(error))

    def test_docstrings(self):
        for module in (ml, _values):
            failed, tried = doctest.testmod(module)
            self.assertTrue(tried and not failed)

    def test_import_is_light(self):
        code = "import mlir_layout, sys; print(*sys.modules)"
        loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
        self.assertIn("mlir_layout._algebra", loaded)
        self.assertFalse({"mlir_layout._compiler", "numpy"} & set(loaded))


class Values(unittest.TestCase):
    def test_they_compare_hash_and_pickle(self):
        tiles = ml.zipped_divide("(?m,8):(8,1)", [4, 4])
        values = [A, A[0], ml.identity_layout((4, 8)), ml.Swizzle(3, 3, 3), tiles, ml.size(tiles)]
        values += [ml.Morphism((4, 4), (None, 1), (4, 2)), ml.Layout("?:1"), ml.Layout("?:1")]
        self.assertEqual(len(set(values)), len(values))
        for value in values:
            for twin in (pickle.loads(pickle.dumps(value)), copy.deepcopy(value)):
                self.assertEqual((twin, hash(twin), type(twin)), (value, hash(value), type(value)))
            self.assertRaises(AttributeError, setattr, value, "shape", 1)

    def test_run_time_sizes(self):
        a = ml.row_major(("?m", "?n{div=8}"))
        tiles = ml.zipped_divide(a, [4, 8])
        command = ["layout-calc", "a = row_major((?m, ?n{div=8}))", "zipped_divide(a, [4, 8])"]
        self.assertEqual(f"{a}\n{tiles}\n", subprocess.check_output(command, text=True))
        self.assertIsInstance(tiles, ml.Layout)
        self.assertEqual(tiles.shape[0], (4, 8))
        self.assertIn("4 divides ?m", str(tiles.shape[1][0]))
        self.assertEqual(ml.Layout(a.shape, a.stride), a)
        self.assertRaises(ml.LayoutError, bool, ml.size(a))
        for _ in range(100):
            a = ml.concat(a[0], a[1])
        self.assertEqual(len(a), 2)

    def test_objects_of_other_libraries(self):
        theirs = tl.Layout(((2, 4), 8), ((1, 16), 2))
        swizzled = tl.compose(tl.Swizzle(2, 1, 3), theirs)
        for own in (theirs, swizzled):
            self.assertEqual(list(ml.Layout(own).offsets()), [own(i) for i in range(64)])
        self.assertEqual(ml.size(ml.compose(A, tl.Tile(tl.Layout(2, 1), tl.Layout(5, 1)))), 10)
        # The fields of pycute's ComposedLayout.
        composed = SimpleNamespace(layoutB=tl.Swizzle(2, 1, 3), offset=4, layoutA=theirs)
        self.assertEqual(str(ml.Layout(composed)), "S<2,1,3> o 4 + ((2,4),8):((1,16),2)")

    def test_arrays(self):
        flat = np.arange(120)
        cube = flat.reshape(4, 5, 6)
        for array in (cube, cube.T, cube[::-1, :, ::2], np.broadcast_to(flat[:6], (3, 6))):
            seen = ml.Layout.of(array).view(flat)
            np.testing.assert_array_equal(seen, array)
            self.assertTrue(np.shares_memory(seen, flat))
        tiles = ml.zipped_divide(A, [2, 5])
        seen = tiles.view(flat)
        self.assertEqual(seen.tolist(), [[tiles(i, j) for j in range(6)] for i in range(10)])
        self.assertFalse(seen.flags.writeable)
        for layout in ("121:1", "8:-1", "?:1", "4:1@0"):
            self.assertRaises(ml.LayoutError, ml.Layout(layout).view, flat)

    def test_pictures(self):
        owners = ml.show_tv(ml.mma_c("m16n8k16_f16"), (16, 8))
        for value in (A, ml.to_morphism(A), owners, ml.show_banks("32:32", 4), ml.show(A, (2, 5))):
            self.assertTrue(ElementTree.fromstring(value._repr_svg_()).tag.endswith("svg"))
        self.assertIn("T31", repr(owners))
        self.assertIsNone(ml.Layout("?:1")._repr_svg_())
        self.assertIn("decided by", repr(ml.explain(ml.logical_divide, A, [2, 5])))
        self.assertIn("error:", repr(ml.explain("compose((6,2):(1,7), (3,2):(2,3))")))
        self.assertRaises(ml.LayoutError, ml.show, 3)

    def test_what_is_stated_of_a_size_tells_values_apart(self):
        plain, even = ml.Layout("?m", 1), ml.Layout("?m{div=2}", 1)
        self.assertEqual(len({plain, even, ml.Layout("?m { div = 2 }:1")}), 2)
        self.assertEqual(repr(even), "Layout('?m{div=2}:1')")

    def test_a_bare_size_stays_its_own_in_another_process(self):
        code = """import mlir_layout as ml, pickle, sys
own = [ml.Layout("?", 1) for _ in range(2000)]
given = pickle.load(sys.stdin.buffer)
assert given not in own
pickle.dump(given, sys.stdout.buffer)"""
        sent = ml.logical_divide(ml.Layout("?", 1), 1)[1]
        back = subprocess.check_output([sys.executable, "-c", code], input=pickle.dumps(sent))
        self.assertEqual(pickle.loads(back), sent)

    def test_a_tensor_is_no_layout(self):
        self.assertRaises(TypeError, ml.apply, tl.Tensor(tl.Layout((4, 8), (8, 1)))[2, :], 0)

    def test_views_of_any_dtype(self):
        for kind in (ml_dtypes.float8_e5m2, object):
            self.assertEqual(ml.Layout(2, 2).view(np.arange(4).astype(kind)).tolist(), [0, 2])


unittest.main()
