# Defines NeuroTOPP::Torch: LibTorch, with oneDNN and OpenBLAS beside it.
find_path(TORCH_INCLUDE_DIR ATen/ATen.h REQUIRED)
find_library(TORCH_CPU_LIBRARY torch_cpu REQUIRED)
find_library(TORCH_C10_LIBRARY c10 REQUIRED)
find_library(DNNL_LIBRARY dnnl REQUIRED)

add_library(NeuroTOPP::Torch INTERFACE IMPORTED)
target_include_directories(NeuroTOPP::Torch SYSTEM INTERFACE "${TORCH_INCLUDE_DIR}"
                           "${TORCH_INCLUDE_DIR}/torch/csrc/api/include")
target_link_libraries(NeuroTOPP::Torch INTERFACE "${TORCH_CPU_LIBRARY}" "${TORCH_C10_LIBRARY}" "${DNNL_LIBRARY}")
