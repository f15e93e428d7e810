# The Python package. `pip install .` builds it through pyproject.toml. In any other build it
# appears in the build folder's python/, ready for PYTHONPATH.
if(NOT Python_EXECUTABLE)
  set(Python_EXECUTABLE ${HINGEROT_PYTHON})
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)

pybind11_add_module(hingerot_python NO_EXTRAS binding/module.cc)
target_link_libraries(hingerot_python PRIVATE hingerot::core hingerot_support absl::str_format)
# Other modules in the process may bring their own Abseil or Highway.
target_link_options(hingerot_python PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,ALL>)
set(package ${PROJECT_BINARY_DIR}/python/hingerot)
set_target_properties(hingerot_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package} INSTALL_RPATH_USE_LINK_PATH ON)

if(SKBUILD)
  install(TARGETS hingerot_python DESTINATION hingerot)
else()
  file(MAKE_DIRECTORY ${package})
  file(GLOB parts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/hingerot
    hingerot/*.py hingerot/*.pyi hingerot/py.typed)
  foreach(part ${parts} _remote)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/hingerot/${part} ${package}/${part} SYMBOLIC)
  endforeach()
endif()
