# Script: has PROGRAM write its shell completions into FOLDER.
foreach(pair bash:descry zsh:_descry fish:descry.fish)
  string(REPLACE ":" ";" pair "${pair}")
  list(POP_FRONT pair shell file)
  execute_process(COMMAND "${PROGRAM}" completion ${shell} OUTPUT_FILE "${FOLDER}/${file}" COMMAND_ERROR_IS_FATAL ANY)
endforeach()
