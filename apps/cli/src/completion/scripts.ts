// No script evaluates or expands what Postern prints, because other people choose the names in it.
import { thisProgram } from '../credential/exec-config.js';
import { COMPLETE_COMMAND, type Shell } from './shells.js';

const bash = (run: string) => `_postern() {
  local line
  COMPREPLY=()
  {
    IFS= read -r line
    if [[ $line == files ]]; then compopt -o default 2>/dev/null; fi
    while IFS= read -r line; do COMPREPLY+=("$line"); done
  } < <(${run} "\${COMP_LINE:0:COMP_POINT}" "$2" </dev/null 2>/dev/null)
}
complete -F _postern postern`;

const zsh = (run: string) => `#compdef postern
_postern() {
  local -a lines
  lines=("\${(@f)$(${run} "\${(j: :)words[1,CURRENT]}" </dev/null 2>/dev/null)}")
  if [[ $lines[1] == files ]]; then
    compset -P '--[^=]#='
    _files
  else
    shift lines
    _describe postern lines
  fi
}
if [[ $funcstack[1] == _postern ]]; then _postern; else compdef _postern postern; fi`;

const fish = (run: string) => `function __postern_complete
  set -l lines (${run} (commandline -cp | string collect) </dev/null 2>/dev/null)
  if test "$lines[1]" = files
    set -l parts (string match -r -- '^(--[^=]*=|)(.*)' (commandline -ct))
    string join -- \\n $parts[2](__fish_complete_path $parts[3])
  else
    string join -- \\n $lines[2..]
  end
end
complete -c postern -e
complete -c postern -f -a '(__postern_complete)'`;

const SCRIPTS: Record<Shell, (run: string) => string> = { bash, zsh, fish };

/** The script names this very program, since `postern` may be only an alias. */
export function scriptFor(shell: Shell, program = thisProgram()): string {
  const special = shell === 'fish' ? /['\\]/g : /'/g;
  const quoted = program.map((word) => `'${word.replace(special, "'\\$&'")}'`);
  return SCRIPTS[shell](`command ${quoted.join(' ')} ${COMPLETE_COMMAND} -- ${shell}`);
}
