//===- Driver.cpp - The calls of CUDA's driver ----------------------------===//

#include "Runtime/Driver.h"
#include <dlfcn.h>
#include <map>
#include <mutex>
#include <string>

namespace mlir::layout::detail {

static thread_local int chosenDevice = 0;

static Driver loadDriver() {
  Driver driver;
  void *library = dlopen("libcuda.so.1", RTLD_NOW);
  if (!library) {
    driver.trouble = "no CUDA driver was found, so nothing can run on a GPU: ";
    driver.trouble += dlerror();
    return driver;
  }
  auto load = [&](auto &call) {
    call.function =
        reinterpret_cast<decltype(call.function)>(dlsym(library, call.name));
  };
#define LAYOUT_DRIVER_LOAD(member, ...) load(driver.member);
  LAYOUT_DRIVER_CALLS(LAYOUT_DRIVER_LOAD)
#undef LAYOUT_DRIVER_LOAD
  return driver;
}

static const Driver &getDriver() {
  // Modules are unloaded while the program ends, so this is never destroyed.
  static const Driver &driver = *new Driver(loadDriver());
  return driver;
}

void checkStatus(const char *call, Status status, const char *detail) {
  if (status == 0)
    return;
  const char *name = nullptr;
  getDriver().getErrorName.attempt(status, &name);
  failRuntime(std::string("the CUDA driver's ") + call + " failed with " +
              (name ? name : std::to_string(status)) + (*detail ? ": " : "") +
              detail);
}

const Driver *startDriver() {
  const Driver &driver = getDriver();
  if (!driver.trouble.empty()) {
    failRuntime(driver.trouble);
    return nullptr;
  }
  static const Status status = driver.init.attempt(0);
  checkStatus(driver.init.name, status);
  return hasRuntimeFailed() ? nullptr : &driver;
}

InContext::InContext(int device) {
  static auto &contexts = *new std::map<int, Handle>;
  static std::mutex mutex;
  const Driver *driver = startDriver();
  if (!driver)
    return;
  std::lock_guard<std::mutex> lock(mutex);
  Handle &context = contexts[device], current = nullptr;
  if (!context) {
    int handle = 0;
    driver->getDevice(&handle, device);
    driver->retainContext(&context, handle);
  }
  Status status = driver->getContext.attempt(&current);
  if (status == StatusDeinitialized)
    return;
  checkStatus(driver->getContext.name, status);
  if (current != context)
    driver->setContext(context);
  if (current != context && !hasRuntimeFailed())
    previous = current;
}

InContext::~InContext() {
  if (previous)
    getDriver().setContext.function(*previous);
}

const Driver *InContext::operator->() const { return &getDriver(); }

void chooseDevice(int device) { chosenDevice = device; }
int getChosenDevice() { return chosenDevice; }

} // namespace mlir::layout::detail
