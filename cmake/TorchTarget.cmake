# Defines NeuroTOPP::Torch: LibTorch, with oneDNN beside it.
#
# LibTorch's own CMake package is not used, because that of a CUDA build demands a whole CUDA toolkit, which nothing
# here needs: no CUDA code is compiled.
set(NEUROTOPP_TORCH_ROOT "" CACHE PATH
    "A LibTorch 2.x folder with include/ and lib/, such as the torch folder of PyPI's wheel. Empty: the system's.")

if(NEUROTOPP_TORCH_ROOT)
  set(only_there PATHS "${NEUROTOPP_TORCH_ROOT}" PATH_SUFFIXES include lib NO_DEFAULT_PATH)
endif()
find_path(TORCH_INCLUDE_DIR ATen/ATen.h ${only_there} NO_CACHE REQUIRED)
find_library(TORCH_CPU_LIBRARY torch_cpu ${only_there} NO_CACHE REQUIRED)
find_library(TORCH_C10_LIBRARY c10 ${only_there} NO_CACHE REQUIRED)
find_library(TORCH_CUDA_LIBRARY torch_cuda ${only_there} NO_CACHE)
# oneDNN is loaded at run time, so only its header is needed here.
find_path(DNNL_INCLUDE_DIR oneapi/dnnl/dnnl.h REQUIRED)

add_library(NeuroTOPP::Torch INTERFACE IMPORTED)
target_include_directories(NeuroTOPP::Torch SYSTEM INTERFACE "${TORCH_INCLUDE_DIR}"
                           "${TORCH_INCLUDE_DIR}/torch/csrc/api/include" "${DNNL_INCLUDE_DIR}")
target_compile_definitions(NeuroTOPP::Torch INTERFACE AT_PER_OPERATOR_HEADERS)

# Links a library that works by being loaded, although no symbol of it is named.
function(neurotopp_always_load library)
  target_link_libraries(NeuroTOPP::Torch INTERFACE -Wl,--push-state,--no-as-needed "${library}" -Wl,--pop-state)
endfunction()

if(NEUROTOPP_TORCH_ROOT)
  # The newest LibTorch headers need it.
  target_compile_features(NeuroTOPP::Torch INTERFACE cxx_std_20)
else()
  # Without OpenBLAS, Debian's LibTorch multiplies twenty times slower. Its OpenMP build shares our thread pool.
  find_library(OPENBLAS_LIBRARY NAMES libopenblas.so.0 openblas
               HINTS "/usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}/openblas-openmp" REQUIRED)
  neurotopp_always_load("${OPENBLAS_LIBRARY}")
endif()
target_link_libraries(NeuroTOPP::Torch INTERFACE "${TORCH_CPU_LIBRARY}" "${TORCH_C10_LIBRARY}" ${CMAKE_DL_LIBS})
if(TORCH_CUDA_LIBRARY)
  neurotopp_always_load("${TORCH_CUDA_LIBRARY}")
endif()
message(STATUS "LibTorch: ${TORCH_CPU_LIBRARY}; CUDA: ${TORCH_CUDA_LIBRARY}")
