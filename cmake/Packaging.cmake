# What `cmake --install` and `cpack` deliver.

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/hingerot)

# Each component of find_package(hingerot) has a file of its own, so that the core loads without
# the client's dependencies.
function(hingerot_install_component component)
  foreach(name IN LISTS ARGN)
    set_target_properties(hingerot_${name} PROPERTIES EXPORT_NAME ${name})
    install(TARGETS hingerot_${name} EXPORT hingerot-${component}
            INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  endforeach()
  install(DIRECTORY ${component}/include/hingerot TYPE INCLUDE)
  install(EXPORT hingerot-${component} NAMESPACE hingerot:: DESTINATION ${package_dir}
          FILE ${component}-targets.cmake)
endfunction()

hingerot_install_component(core core)
if(HINGEROT_BUILD_SERVICE)
  hingerot_install_component(client client proto)
  install(FILES proto/hingerot/v1/rotation.proto
                ${PROJECT_BINARY_DIR}/proto/hingerot/v1/rotation.pb.h
          DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/hingerot/v1)
endif()
if(HINGEROT_BUILD_SERVER)
  install(TARGETS hingerot-server)
endif()
if(HINGEROT_BUILD_CLI)
  install(TARGETS hingerot)
endif()
install(FILES LICENSE TYPE DOC RENAME copyright)
install(FILES README.md TYPE DOC OPTIONAL)
install(DIRECTORY docs TYPE DOC OPTIONAL)

# The libraries are static, and source written for an earlier 0.x still builds.
write_basic_package_version_file(hingerotConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/hingerotConfig.cmake cmake/hingerotGrpc.cmake
              ${PROJECT_BINARY_DIR}/hingerotConfigVersion.cmake
        DESTINATION ${package_dir})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_STRIP_FILES ON)
  set(CPACK_PACKAGE_CONTACT "The hingerot authors" CACHE STRING "The Maintainer of the .deb")
  set(CPACK_PACKAGE_DESCRIPTION
      "The hingerot command, its server, the C++ libraries and the .proto.")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
  # Depends is what the programs load. Recommends is what it takes to link the static libraries.
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
      "libabsl-dev, libgmp-dev, libhwy-dev, libmpfr-dev, pkg-config, zlib1g-dev")
  if(HINGEROT_BUILD_SERVICE)
    string(APPEND CPACK_DEBIAN_PACKAGE_RECOMMENDS ", libgrpc++-dev, libprotobuf-dev, libssl-dev")
  endif()
  if(HINGEROT_BUILD_CLI)
    set(CPACK_DEBIAN_PACKAGE_SUGGESTS "ffmpeg, netpbm")
  endif()
  include(CPack)
endif()
