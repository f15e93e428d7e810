foreach(part support runtime exact grid hinges redraw shear picture sweep formula align)
  add_subdirectory(${part})
endforeach()
