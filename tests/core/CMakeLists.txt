foreach(part runtime exact hinges redraw picture sweep align)
  add_subdirectory(${part})
endforeach()
