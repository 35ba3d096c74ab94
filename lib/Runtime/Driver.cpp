//===- Driver.cpp - The calls of CUDA's driver ----------------------------===//

#include "Runtime/Driver.h"
#include <cstdio>
#include <cstdlib>
#include <dlfcn.h>
#include <map>
#include <mutex>
#include <string>

namespace mlir::layout::detail {

static thread_local int chosenDevice = 0;

void stopRuntime(const char *message, const char *detail) {
  std::fflush(stdout);
  std::fprintf(stderr, "error: %s%s%s\n", message, *detail ? ": " : "", detail);
  std::_Exit(EXIT_FAILURE);
}

static Driver loadDriver() {
  void *library = dlopen("libcuda.so.1", RTLD_NOW);
  if (!library)
    stopRuntime("no CUDA driver was found, so nothing can run on a GPU",
                dlerror());
  Driver driver;
  auto load = [&](auto &call) {
    call.function =
        reinterpret_cast<decltype(call.function)>(dlsym(library, call.name));
    // Only programs with tensor maps need a driver that has them.
    if (!call.function && call.name != driver.encodeTensorMap.name)
      stopRuntime("the CUDA driver is too old; it lacks a function", call.name);
  };
#define LAYOUT_DRIVER_LOAD(member, ...) load(driver.member);
  LAYOUT_DRIVER_CALLS(LAYOUT_DRIVER_LOAD)
#undef LAYOUT_DRIVER_LOAD
  return driver;
}

static const Driver &getDriver() {
  static const Driver driver = loadDriver();
  return driver;
}

void checkStatus(const char *call, Status status, const char *detail) {
  if (status == 0)
    return;
  const char *name = nullptr;
  getDriver().getErrorName.function(status, &name);
  stopRuntime((std::string("the CUDA driver's ") + call + " failed with " +
               (name ? name : std::to_string(status)))
                  .c_str(),
              detail);
}

const Driver &useDriver() {
  // Modules are unloaded while the program ends, so this is never destroyed.
  static auto &contexts = *new std::map<int, Handle>;
  static std::mutex mutex;
  const Driver &driver = getDriver();
  std::lock_guard<std::mutex> lock(mutex);
  if (contexts.empty())
    driver.init(0);
  Handle &context = contexts[chosenDevice];
  if (!context) {
    int device = 0;
    driver.getDevice(&device, chosenDevice);
    driver.retainContext(&context, device);
  }
  if (Status status = driver.setContext.function(context);
      status != StatusDeinitialized)
    checkStatus(driver.setContext.name, status);
  return driver;
}

void chooseDevice(int device) { chosenDevice = device; }
int getChosenDevice() { return chosenDevice; }

} // namespace mlir::layout::detail
