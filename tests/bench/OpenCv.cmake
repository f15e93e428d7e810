# Defines hingerot_opencv. Debian ships OpenCV's CMake package only with all of OpenCV, and a few of
# its modules are enough.
set(HINGEROT_OPENCV_PREFIX "" CACHE PATH "A conda environment with OpenCV, or empty for the system's")

if(HINGEROT_OPENCV_PREFIX)
  set(only_headers PATHS ${HINGEROT_OPENCV_PREFIX}/include NO_DEFAULT_PATH)
  set(only_libraries PATHS ${HINGEROT_OPENCV_PREFIX}/lib NO_DEFAULT_PATH)
endif()

add_library(hingerot_opencv INTERFACE)
find_path(opencv_headers opencv2/imgproc.hpp ${only_headers} PATH_SUFFIXES opencv5 opencv4
  NO_CACHE REQUIRED)
target_include_directories(hingerot_opencv SYSTEM INTERFACE ${opencv_headers})
set(modules core imgproc video)
if(EXISTS ${opencv_headers}/opencv2/geometry.hpp)
  list(APPEND modules geometry)
endif()
foreach(module ${modules})
  find_library(opencv_${module}_library opencv_${module} ${only_libraries} NO_CACHE REQUIRED)
  # As a flag, so that CMake leaves the search path to us.
  target_link_libraries(hingerot_opencv INTERFACE -Wl,${opencv_${module}_library})
endforeach()

# The environment's OpenCV needs its newer C++ runtime. Everything else that we link must still come
# from the system, whose headers we compile with, so the system's folders are searched in between.
if(HINGEROT_OPENCV_PREFIX)
  set(runtime ${CMAKE_CURRENT_BINARY_DIR}/runtime)
  file(MAKE_DIRECTORY ${runtime})
  foreach(library libstdc++.so.6 libgcc_s.so.1)
    file(CREATE_LINK ${HINGEROT_OPENCV_PREFIX}/lib/${library} ${runtime}/${library} SYMBOLIC)
  endforeach()
  list(JOIN CMAKE_CXX_IMPLICIT_LINK_DIRECTORIES : system)
  target_link_options(hingerot_opencv INTERFACE
    LINKER:-rpath,${runtime}:${system}:${HINGEROT_OPENCV_PREFIX}/lib LINKER:--allow-shlib-undefined)
endif()
