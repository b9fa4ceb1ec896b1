package main

import (
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// This file has functions that build packets and capture files. Packets are written in hex.

func must[V any](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

func unhex(s string) []byte { return must(hex.DecodeString(strings.ReplaceAll(s, " ", ""))) }
func size(s string) int     { return len(unhex(s)) }

const (
	toLDP, toBGP = "c0000286", "c00000b3"
	macs         = "800000000001 020000000002 "
)

// tcp returns a segment with a header of 32 octets.
func tcp(ports string, seq uint32, flags byte, payload string) string {
	return fmt.Sprintf("%s %08x 00000001 80%02xffff 00000000 0101080a 00000000 00000000 %s", ports, seq, flags, payload)
}

func udp(ports, payload string) string {
	return fmt.Sprintf("%s %04x 0000 %s", ports, 8+size(payload), payload)
}

// ipv4 returns a packet whose header has options.
func ipv4(protocol byte, payload string) string {
	return fmt.Sprintf("4600%04x 00004000 ff%02x0000 c0000201 c0000202 94040000 %s", 24+size(payload), protocol, payload)
}

func ipv6(next byte, payload string) string {
	return fmt.Sprintf("60000000 %04x%02xff 20010db8%024x 20010db8%024x %s", size(payload), next, 1, 2, payload)
}

// data returns an IPv4 packet with a TCP segment to LDP's port.
func data(seq int, payload string) string { return ipv4(6, tcp(toLDP, uint32(seq), 0x18, payload)) }

// back reverses the direction of a packet that ipv4 has built.
func back(packet string) string {
	b := unhex(packet)
	return hex.EncodeToString(slices.Concat(b[:12], b[16:20], b[12:16], b[20:24], b[26:28], b[24:26], b[28:]))
}

const linkRaw = 101

// pcap returns a capture file in which frame n has the time n seconds and 5 microseconds.
func pcap(link uint32, frames ...string) string {
	return pcapIn(binary.LittleEndian, 0xa1b2c3d4, link, frames...)
}

func pcapIn(order binary.AppendByteOrder, magic, link uint32, frames ...string) string {
	b := order.AppendUint16(order.AppendUint16(order.AppendUint32(nil, magic), 2), 4)
	b = words(order, b, 0, 0, 262144, link)
	for i, frame := range frames {
		kept, lost, _ := strings.Cut(frame, "|") // a snap length cuts here
		b = append(words(order, b, uint32(i+1), 5, uint32(size(kept)), uint32(size(kept+lost))), unhex(kept)...)
	}
	return string(b)
}

func words(order binary.AppendByteOrder, b []byte, list ...uint32) []byte {
	for _, word := range list {
		b = order.AppendUint32(b, word)
	}
	return b
}

// snap marks all but the first n octets of a frame as lost.
func snap(frame string, n int) string {
	return fmt.Sprintf("%x|%x", unhex(frame)[:n], unhex(frame)[n:])
}

// mappingOf returns a mapping of 36 octets, whose label is 16 more than its PW ID.
func mappingOf(id int) string {
	return msg(0x0400, tlv(0x0100, fmt.Sprintf("80800508 00000000 %08x 010405dc", id)), tlv(0x0200, fmt.Sprintf("%08x", 16+id)))
}

// mappings returns one PDU for each list of PW IDs.
func mappings(lists ...[]int) (stream string) {
	for _, ids := range lists {
		var messages []string
		for _, id := range ids {
			messages = append(messages, mappingOf(id))
		}
		stream += pdu(messages...)
	}
	return stream
}

// found holds some of the keys of a line of JSON.
type found struct {
	Type, Time, Src, Dst, Message, RD, Aggregate, PE, FEC string
	Frame                                                 int
	PWID                                                  *int `json:"pw_id"`
	PathID                                                *int `json:"path_id"`
	Label                                                 *int
	GroupWildcard                                         bool `json:"group_wildcard"`
	Withdrawn                                             bool
}

// jsonLines reads each line of the output.
func jsonLines[V found | verdict](o outcome) (list []V) {
	for line := range strings.Lines(o.Out) {
		var v V
		must(0, json.Unmarshal([]byte(line), &v))
		list = append(list, v)
	}
	return list
}

func linesOf(o outcome) []found { return jsonLines[found](o) }

// pwIDs returns the PW IDs in JSON output, as "[1 2]".
func pwIDs(o outcome) string {
	ids := []int{}
	for _, f := range linesOf(o) {
		if f.PWID != nil {
			ids = append(ids, *f.PWID)
		}
	}
	return fmt.Sprint(ids)
}

// tcpdumpX imitates "tcpdump -x".
func tcpdumpX(packet string) string {
	dump := "12:00:00.000001 IP 192.0.2.1.646 > 192.0.2.2.49152: Flags [P.], length 27\n"
	for i, row := range slices.Collect(slices.Chunk(unhex(packet), 16)) {
		dump += fmt.Sprintf("\t0x%04x: ", 16*i)
		for group := range slices.Chunk(row, 2) {
			dump += fmt.Sprintf(" %x", group)
		}
		dump += "\n"
	}
	return dump
}
