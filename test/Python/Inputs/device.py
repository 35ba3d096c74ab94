"""Device arrays, against the stand-in for the driver, whose memory the host can read."""

import ctypes
import unittest

import mlir_layout as ml
import numpy as np

driver = ctypes.CDLL("libcuda.so.1")
driver.cuInit(0)
primary = ctypes.c_void_p()
driver.cuDevicePrimaryCtxRetain(ctypes.byref(primary), 0)
TRANSPOSE = ml.compile("docs/examples/snippets/run-time-transpose.mlir").transpose[1, 32]


def create(function, *arguments):
    handle = ctypes.c_void_p()
    driver.cuCtxSetCurrent(primary)
    assert function(ctypes.byref(handle), *arguments) == 0
    return handle


class DeviceArray:
    def __init__(self, values, stream=None):
        address = create(driver.cuMemAlloc_v2, ctypes.c_size_t(values.nbytes)).value
        memory = (ctypes.c_char * values.nbytes).from_address(address)
        self.values = np.frombuffer(memory, values.dtype).reshape(values.shape)
        self.values[...] = values
        self.__cuda_array_interface__ = self.values.__array_interface__ | {"stream": stream}


class ByDlpack:
    def __init__(self, array):
        self.values, self.streams = array.values, []

    def __dlpack_device__(self):
        return 2, 0

    def __dlpack__(self, stream):
        self.streams.append(stream)
        return self.values.__dlpack__()


class Device(unittest.TestCase):
    def setUp(self):
        self.a = DeviceArray(np.arange(12, dtype=np.float32).reshape(3, 4))
        self.out = DeviceArray(np.zeros((4, 3), np.float32))

    def test_the_default_stream_is_waited_for_and_the_context_kept(self):
        driver.cuCtxSetCurrent(None)
        TRANSPOSE(self.a, self.out)
        np.testing.assert_array_equal(self.out.values, self.a.values.T)
        current = ctypes.c_void_p(1)
        driver.cuCtxGetCurrent(ctypes.byref(current))
        self.assertIsNone(current.value)

    def test_a_given_stream_is_not(self):
        stream, out = create(driver.cuStreamCreate, 1), ByDlpack(self.out)
        TRANSPOSE(self.a, out, stream=stream.value)
        self.assertFalse(out.values.any())
        self.assertEqual((driver.cuStreamSynchronize(stream), out.streams), (0, [stream.value]))
        np.testing.assert_array_equal(out.values, self.a.values.T)

    def test_the_stream_of_an_array_comes_first(self):
        stream = create(driver.cuStreamCreate, 1).value
        middle, back = DeviceArray(self.out.values, stream), DeviceArray(self.a.values * 0)
        TRANSPOSE(self.a, middle, stream=stream)
        TRANSPOSE(middle, back)
        np.testing.assert_array_equal(back.values, self.a.values)

    def test_a_module_outlives_its_launches(self):
        stream = create(driver.cuStreamCreate, 1)
        module = ml.compile("docs/examples/snippets/run-time-transpose.mlir")
        module.transpose[1, 32](self.a, self.out, stream=stream.value)
        del module
        self.assertEqual(driver.cuStreamSynchronize(stream), 0)
        np.testing.assert_array_equal(self.out.values, self.a.values.T)

    def test_tensor_maps(self):
        copy = ml.compile("docs/examples/tma-copy.mlir", chip="sm_90a").tma_copy
        source = DeviceArray(np.arange(80, dtype=np.int16).reshape(5, 16))
        target = DeviceArray(source.values * 0)
        copy[1, 1](source, target, 5, 16)
        np.testing.assert_array_equal(target.values, source.values)

    def test_failures(self):
        stranger = DeviceArray(self.out.values)
        stranger.__cuda_array_interface__["data"] = (4096, False)
        for out, options, why in [
            (self.out.values, {}, "'out' is on the host, but 'in' is not"),
            (self.out, {"sanitize": True}, "need host arrays"),
            (self.out, {"timeout": 1}, "needs host arrays"),
            (stranger, {}, "not in memory that CUDA knows"),
            (DeviceArray(np.zeros((1, 1), np.float32)), {}, "CUDA_ERROR_LAUNCH_FAILED"),
        ]:
            self.assertRaisesRegex(ml.KernelError, why, TRANSPOSE, self.a, out, **options)


unittest.main()
