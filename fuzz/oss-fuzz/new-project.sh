#!/usr/bin/env bash
# new-project.sh URL CONTACT FOLDER: writes a project's folder for OSS-Fuzz, which builds from the repository at URL.
# That service gives a Dockerfile nothing but this folder, and wants to know whom to tell of a bug.
set -euo pipefail
here=$(dirname "${BASH_SOURCE[0]}")
if [ $# != 3 ] || [[ ! "$1" =~ ^[a-z]+://[A-Za-z0-9._~/@:+-]+$ ]] || [[ ! "$2" =~ ^[A-Za-z0-9._+-]+@[A-Za-z0-9.-]+$ ]]; then
  echo "Usage: new-project.sh URL-OF-THE-REPOSITORY EMAIL-ADDRESS FOLDER" >&2
  exit 2
fi
mkdir -p "$3"
sed -e '/^# Copy /d' -e "s|^COPY \. |RUN git clone --depth 1 $1 |" -e "s|^RUN echo .*|COPY build.sh \$SRC/|" \
  "$here/Dockerfile" >"$3/Dockerfile"
printf 'homepage: "%s"\nmain_repo: "%s"\nprimary_contact: "%s"\n' "${1%.git}" "$1" "$2" |
  cat - "$here/project.yaml" >"$3/project.yaml"
cat >"$3/build.sh" <<'END'
#!/bin/bash -eu
exec "$SRC/descry/fuzz/oss-fuzz/build.sh"
END
chmod +x "$3/build.sh"
