// With Debian's golang-github-google-gopacket-dev, golang-golang-x-net-dev and golang-golang-x-sys-dev:
// GO111MODULE=off GOPATH=/usr/share/gocode go build with_gopacket.go && pcapmend-conform './with_gopacket {}'
package main

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"io"
	"log"
	"os"

	"github.com/google/gopacket"
	"github.com/google/gopacket/pcapgo"
)

func check(err error) {
	if err == io.EOF {
		os.Exit(0)
	} else if err != nil {
		log.Fatal(err)
	}
}

func main() {
	log.SetFlags(0)
	content, err := os.ReadFile(os.Args[1])
	check(err)
	var reader gopacket.PacketDataSource
	if bytes.HasPrefix(content, []byte("\n\r\r\n")) {
		reader, err = pcapgo.NewNgReader(bytes.NewReader(content), pcapgo.NgReaderOptions{WantMixedLinkType: true})
	} else {
		reader, err = pcapgo.NewReader(bytes.NewReader(content))
	}
	check(err)
	for {
		data, info, err := reader.ReadPacketData()
		check(err)
		time := info.Timestamp
		fmt.Printf("%d.%09d %d %d %08x\n", time.Unix(), time.Nanosecond(), len(data), info.Length, crc32.ChecksumIEEE(data))
	}
}
