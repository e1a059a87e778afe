# Give this a default: the base-builder image for Ubuntu 24.04 that ClusterFuzzLite's documentation names.
ARG BASE_BUILDER
FROM ${BASE_BUILDER}
COPY . $SRC/pcapmend
COPY .clusterfuzzlite/build.sh $SRC/
WORKDIR $SRC/pcapmend
