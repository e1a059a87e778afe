# The tag must agree with base_os_version in project.yaml.
FROM gcr.io/oss-fuzz-base/base-builder:ubuntu-24-04
COPY . $SRC/pcapmend
COPY .clusterfuzzlite/build.sh $SRC/
WORKDIR $SRC/pcapmend
