# Defines protobuf::libprotobuf and hingerot::grpc, for this build and for the installed package.
# Sets hingerot_grpc_missing to the names of those that are not installed.

# From release 22, only Protobuf's own package knows that it needs Abseil. Debian's has none.
if(NOT TARGET protobuf::libprotobuf)
  find_package(Protobuf CONFIG QUIET)
endif()
if(NOT TARGET protobuf::libprotobuf)
  find_package(Protobuf MODULE QUIET)
endif()

# gRPC's own CMake package fails without its protoc plugins. pkg_check_modules asks a dozen
# questions, and pkgconf 1.8 takes over a second for each with Abseil's many modules. So ask once.
if(NOT HINGEROT_GRPC_FLAGS AND PKG_CONFIG_EXECUTABLE)
  block()
    set(saved "$ENV{PKG_CONFIG_PATH}")
    foreach(prefix IN LISTS CMAKE_PREFIX_PATH)
      set(ENV{PKG_CONFIG_PATH} "$ENV{PKG_CONFIG_PATH}:${prefix}/lib/pkgconfig")
    endforeach()
    execute_process(COMMAND ${PKG_CONFIG_EXECUTABLE} --cflags --libs grpc++
                    OUTPUT_VARIABLE flags OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    set(ENV{PKG_CONFIG_PATH} "${saved}")
    set(HINGEROT_GRPC_FLAGS "${flags}" CACHE INTERNAL "What pkg-config says of grpc++")
  endblock()
endif()

if(HINGEROT_GRPC_FLAGS AND NOT TARGET hingerot::grpc)
  block()
    separate_arguments(compile UNIX_COMMAND "${HINGEROT_GRPC_FLAGS}")
    set(link ${compile})
    list(FILTER compile INCLUDE REGEX "^-[DI]")
    list(FILTER link EXCLUDE REGEX "^-[DI]")
    add_library(hingerot::grpc INTERFACE IMPORTED GLOBAL)
    target_compile_options(hingerot::grpc INTERFACE ${compile})
    target_link_libraries(hingerot::grpc INTERFACE ${link})
  endblock()
endif()

set(hingerot_grpc_missing "")
if(NOT TARGET protobuf::libprotobuf)
  list(APPEND hingerot_grpc_missing Protobuf)
endif()
if(NOT TARGET hingerot::grpc)
  list(APPEND hingerot_grpc_missing grpc++)
endif()
