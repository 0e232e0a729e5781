# {{ if archive }}Starts the Cake.ExecBundle bundle beside this script.{{ else }}A Cake.ExecBundle bundle: this script, then a ZIP that unzip can open.{{ end }}
# The first start unpacks to a private cache; EXECBUNDLE_DEBUG=1 shows what happens.
eb_line='
'; [ ${#eb_line} = 1 ] || { echo "execbundle: EXB104: '$0' is damaged: it was copied in text mode. Get it again, in binary mode." >&2; exit 125; } #
eb_id={{ id }} eb_start={{ archive_offset }} eb_app='' eb_config='' eb_roll='' eb_fx='' eb_deps='' eb_arguments='' eb_tried=''

eb_fail() { printf 'execbundle: %s\n' "$1" >&2; exit "${2:-125}"; }
eb_damaged() { eb_fail "EXB104: '$eb_file' is damaged, truncated or not a bundle. Get the file again, and copy it in binary mode."; }
eb_tools() { PATH=${PATH:+$PATH:}/usr/bin:/bin IFS=' '; set +ef; }
eb_locator() { eb_tools; dd if="$eb_file" bs=1 skip=$((eb_start + {{ locator_offset }})) count={{ locator_length }} 2>/dev/null | LC_ALL=C tr -cd '0-9a-f '; }

eb_real_path() {
  eb_tools
  while [ -L "$eb_file" ]; do
    eb_link=$(readlink "$eb_file") || break
    case $eb_link in /*) eb_file=$eb_link ;; *) eb_file=${eb_file%/*}/$eb_link ;; esac
  done
  cd -P "${eb_file%/*}/" && printf %s "${PWD%/}/${eb_file##*/}"
}

eb_find_dotnet() {
  eb_rest=${DOTNET_ROOT-}:${PATH-}:${HOME:+$HOME/.dotnet}:/usr/share/dotnet:/usr/lib/dotnet:/usr/lib64/dotnet:/usr/local/share/dotnet:/opt/dotnet:/opt/homebrew/bin:/snap/bin:
  while [ -n "$eb_rest" ]; do
    eb_dotnet=${eb_rest%%:*}/dotnet eb_rest=${eb_rest#*:}
    if [ "$eb_dotnet" != /dotnet ] && [ -f "$eb_dotnet" ] && [ -x "$eb_dotnet" ]; then return; fi
  done
  eb_fail {{ no_dotnet | sh }} 127
}

# Prints a folder in place $1 that only this user can write to, with the bundle's entry made in it.
eb_claim() {
  eb_tools; umask 077
  case $1 in *:*) return 1 ;; esac
  [ "$2" = shared ] || mkdir -p "$1"
  eb_root=$1 eb_listing=$(ls -ldn "$1/.") || return
  case $2:$eb_listing in own:d????-??-*) [ -O "$1" ] ;; *) false ;; esac || {
    [ -O "$1" ] || [ "$(echo "$eb_listing" | { read -r _ _ eb_owner _; echo "$eb_owner"; })" = 0 ] || return
    mkdir "$1/execbundle-cache-$(id -u)"
    for eb_root in "$1"/execbundle-cache-* ''; do [ -O "$eb_root" ] && [ ! -L "$eb_root" ] && break; done
    [ -n "$eb_root" ] || eb_root=$(mktemp -d "$1/execbundle-cache-XXXXXXXX") || return
  }
  mkdir -p "$eb_root/$eb_id/loader" && printf %s "$eb_root"
}

eb_has() { eb_entry=$1/$eb_id; [ -O "$1" ] && [ -O "$eb_entry" ] && [ ! -L "$eb_entry" ]; }

eb_visit() {
  case $1 in '') return 1 ;; /*) eb_place=$1 ;; *) eb_place=$PWD/$1 ;; esac
  if [ "$2" = own ] && eb_has "$eb_place"; then return; fi
  for eb_root in "$eb_place"/execbundle-cache-*; do
    if [ ! -L "$eb_root" ] && eb_has "$eb_root"; then return; fi
  done
  if eb_root=$(eb_claim "$eb_place" "$2" 2>/dev/null) && eb_has "$eb_root"; then
    [ -z "${eb_tried:+${EXECBUNDLE_CACHE-}}" ] || printf 'execbundle: %s\n' "warning EXB114: Cannot use EXECBUNDLE_CACHE, '$EXECBUNDLE_CACHE'; using '$eb_root'." >&2
    return
  fi
  eb_tried="$eb_tried '$eb_place'"
  return 1
}

# Cuts one of the loader's files out of the archive: name, offset, size, checksum.
eb_cut() {
  if [ -f "$1" ] && [ "$(cksum <"$1")" = "$4 $3" ]; then return; fi
  if ! { eb_part=$(mkdir -p "${1%/*}" && mktemp "$eb_entry/tmp-XXXXXXXX") && { tail -c "+$(($2 + 1))" "$eb_file" || true; } | head -c "$3" >|"$eb_part"; } 2>/dev/null; then
    rm -f "$eb_part"; eb_fail "EXB112: Cannot unpack to '$eb_entry'. Make room there, or set EXECBUNDLE_CACHE to another folder."
  fi
  [ "$(cksum <"$eb_part")" = "$4 $3" ] || { rm -f "$eb_part"; eb_damaged; }
  mv -f "$eb_part" "$1"
}

# The loader checks and unpacks the files, and prints the variables that describe this start.
eb_load() {
  eb_tools; eb_loader=$eb_entry/loader/Cake.ExecBundle.Loader
  # shellcheck disable=SC2046
  set -- $(eb_locator)
  if [ $# != 7 ] || [ "$1" != "$eb_id" ]; then eb_damaged; fi
  case $2$3$5$6 in *[!0-9]*) eb_damaged ;; esac
  eb_cut "$eb_loader.runtimeconfig.json" "$5" "$6" "$7"
  eb_cut "$eb_loader.dll" "$2" "$3" "$4"
  unset DOTNET_STARTUP_HOOKS DOTNET_DiagnosticPorts CORECLR_ENABLE_PROFILING
  exec "$eb_dotnet" exec --roll-forward Major "$eb_loader.dll" prepare "$eb_file" "$eb_entry" $$ </dev/null
}

case $0 in /*) eb_file=$0 ;; *) eb_file=${PWD%/}/${0#./} ;; esac
case $eb_file in */../*) false ;; *) [ ! -L "$eb_file" ] ;; esac || eb_file=$(eb_real_path)
{{~ if archive ~}}
eb_packed=${eb_file%/*}/{{ archive | sh }} eb_file=${eb_file%.sh}{{ archive_extension | sh }}
[ ! -f "$eb_packed" ] || eb_file=$eb_packed
[ -f "$eb_file" ] || eb_fail "EXB102: This script starts the archive '$eb_packed', which is missing. Keep the two files together."
eb_id=$(eb_locator) eb_id=${eb_id%% *}
[ ${#eb_id} = {{ id_length }} ] || eb_damaged
{{~ else ~}}
[ -f "$eb_file" ] || eb_fail "EXB102: This bundle has to read its own file, which is not at '$eb_file'. Save it and start it by its path; it cannot be piped into a shell."
{{~ end ~}}
eb_find_dotnet

eb_home=${XDG_CACHE_HOME-}
if [ -z "$eb_home" ] && [ -O "${HOME-}" ]; then
  if [ -d /System/Library/CoreServices ]; then eb_home=$HOME/Library/Caches; else eb_home=$HOME/.cache; fi
fi
eb_visit "${EXECBUNDLE_CACHE-}" own || eb_visit "${eb_home:+$eb_home/execbundle}" own ||
  eb_visit "${TMPDIR-}" shared || eb_visit /tmp shared || eb_visit /var/tmp shared ||
  eb_fail "EXB110: No place to unpack to. Tried$eb_tried. Set EXECBUNDLE_CACHE to a writable folder."
{ true >|"$eb_entry/used"; } 2>/dev/null || true

if [ -z "${EXECBUNDLE_MAIN-}${EXECBUNDLE_PATH-}${EXECBUNDLE_OPTS-}${EXECBUNDLE_DEBUG-}" ] && [ ! -e "$eb_file.conf" ] && [ -f "$eb_entry/start.sh" ]; then
  # shellcheck source=/dev/null
  . "$eb_entry/start.sh" || true
fi
if [ -z "$eb_app" ]; then
  eb_code=$(eb_load) || exit
  eb_code=${eb_code#*{{ fence }}}
  eval "${eb_code%{{ fence }}*}"
fi
unset EXECBUNDLE_MAIN EXECBUNDLE_PATH EXECBUNDLE_OPTS
export EXECBUNDLE_FILE="$eb_file"
eval "set -- $eb_arguments \"\$@\""
