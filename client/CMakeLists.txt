if(HINGEROT_BUILD_CLI)
  add_subdirectory(files)
endif()
