layout_add_library(Pipelines
  SOURCES CheapForms.cpp HostDivision.cpp NVVMPipeline.cpp PrepareKernels.cpp
  LINKS LayoutConversion)
