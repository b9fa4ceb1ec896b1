// Package aii encodes, decodes and routes the identifiers that name the ends of an
// MPLS pseudowire, and the LDP messages and BGP routes that carry them.
//
// # Identifiers
//
// Start with [Parse] and [AII]. An AII is any type-length-value, kept octet for
// octet, and [Type1], [Type2], [Type3ICC], [ShortPrefix] and [LongPrefix] are typed
// views of it. The last three come from expired drafts, and their type codes
// collide with IANA's; the length tells them apart. An [Aggregate] is a set of
// AIIs, and a [Table] finds the longest that matches.
//
// # LDP
//
// Start with [Message.Decode] and [Message.Check]. A [Message] has a [FEC], which
// is a FEC 128 ([PWidFEC]), a FEC 129 ([GIDFEC]) or a wildcard. Store mappings by
// [FEC.Key], apply withdraws with [Message.Covers], and answer with
// [Message.Release], [Message.Withdraw] and [Message.Notify]. A switching PE also
// needs [SwitchingPoint], and LSP ping [PingFEC]. Package pwe3 has the signalling
// rules; sockets, sessions and PDU headers are the daemon's.
//
// # BGP
//
// Start with [Routes], which reads an attribute's [ADNLRI] or [MSPWNLRI] routes.
// [AGIFromCommunity] turns an L2VPN Identifier into the [AGI] to signal.
//
// # Rules for every value type
//
//   - It never keeps or changes the caller's bytes. It is comparable, and so a map
//     key, unless it holds slices, as Message, TLV and SwitchingPoint do. If valid,
//     it survives JSON. It works in go-cmp, which would panic on hidden
//     fields, net/netip's too, if it did not find an Equal method first.
//   - If its contents can lie wholly in unexported fields, it has an IsZero method.
//     Without one, go-yaml would take it for empty and drop it under omitempty.
//   - AppendTo is the encoder. UnmarshalBinary takes exactly one value, while
//     Decode takes the first of a row and returns its size. The wire form of an
//     AII or AGI includes its type and length octets.
//   - On an error, the Append methods return the buffer as it was, and decoders
//     leave their receiver as it was. The error is an [*Error]; [StatusOf] gives
//     the LDP status to answer with.
//   - Appending to a buffer with room does not allocate. Successful decoding,
//     viewing and parsing allocate only for slices, descriptions, and over 38
//     octets of one identifier or of interface parameters. All five formats fit in 38.
//   - Parsers take any letter case and surrounding white space.
//   - No input or field value causes a panic, except in the MustParse functions.
package aii
