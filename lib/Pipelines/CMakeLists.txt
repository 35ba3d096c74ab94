layout_add_library(Pipelines
  SOURCES NVVMPipeline.cpp PrepareKernels.cpp
  LINKS LayoutConversion)
