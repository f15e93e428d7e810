# Beast is only headers, and some packages of those come without Boost's CMake files.
find_path(HINGEROT_BOOST_INCLUDE boost/beast/version.hpp REQUIRED)
find_package(OpenSSL 3 REQUIRED)

set(viewer ${PROJECT_SOURCE_DIR}/client/viewer)
file(GLOB assets CONFIGURE_DEPENDS ${viewer}/*.html ${viewer}/*.css ${viewer}/*.js ${viewer}/*.png)
add_custom_command(
  OUTPUT assets.cc
  COMMAND ${CMAKE_COMMAND} "-DFILES=${assets}" -DOUTPUT=assets.cc
          -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS embed.cmake ${assets}
  VERBATIM)

# gRPC-Web and the viewer: port.h.
add_library(hingerot_web STATIC
  assets.cc
  call.cc
  framing.cc
  http.cc
  policy.cc
  port.cc
  site.cc
  socket.cc
  tls.cc
)
target_include_directories(hingerot_web SYSTEM PRIVATE ${HINGEROT_BOOST_INCLUDE})
target_link_libraries(hingerot_web
  PUBLIC hingerot_transport
  PRIVATE absl::str_format OpenSSL::SSL Threads::Threads ZLIB::ZLIB)
