# Sets `result` to the first Go that is new enough for `go_mod`, or stops and says how to get one.
# The choice is not cached, so the next build finds a Go that was installed in the meantime.
function(find_go result go_mod)
  file(STRINGS "${go_mod}" needed REGEX "^go [0-9]")
  string(REGEX MATCH "[0-9]+\\.[0-9]+" needed "${needed}")
  get_filename_component(module_dir "${go_mod}" DIRECTORY)

  if(GO_EXECUTABLE)
    set(candidates "${GO_EXECUTABLE}")
  else()
    find_program(go_on_path go NO_CACHE)
    file(GLOB candidates /usr/local/go/bin/go /usr/lib/go-*/bin/go /snap/bin/go)
    if(go_on_path)
      list(PREPEND candidates "${go_on_path}")
    endif()
  endif()

  set(found "")
  foreach(candidate IN LISTS candidates)
    # Inside the module, Go 1.21 and later fetch and report the toolchain that go.mod asks for, if they may.
    execute_process(COMMAND "${candidate}" env GOVERSION WORKING_DIRECTORY "${module_dir}"
      OUTPUT_VARIABLE answer ERROR_VARIABLE complaint RESULT_VARIABLE status)
    if(answer MATCHES "go([0-9]+\\.[0-9]+)" AND CMAKE_MATCH_1 VERSION_GREATER_EQUAL needed)
      message(STATUS "Found Go ${CMAKE_MATCH_1}: ${candidate}")
      set(${result} "${candidate}" PARENT_SCOPE)
      return()
    endif()

    string(STRIP "${answer} ${complaint}" answer)
    if(NOT answer)
      set(answer "${status}")
    endif()
    string(APPEND found "\n   ${candidate}: ${answer}")
  endforeach()

  if(NOT found)
    set(found " no Go at all.")
  endif()
  message(FATAL_ERROR " sensor_selector needs Go ${needed} or later, and found:${found}\n"
    " Install it with `sudo snap install go --classic`, or into /usr/local/go from https://go.dev/dl/,\n"
    " and build again. To name a Go elsewhere: colcon build --cmake-args -DGO_EXECUTABLE=/path/to/go")
endfunction()
