foreach(part runtime exact hinges redraw shear picture sweep align)
  add_subdirectory(${part})
endforeach()
