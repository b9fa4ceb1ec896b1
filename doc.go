// Package aii encodes, decodes and routes the identifiers that name the ends
// of an MPLS pseudowire, and the LDP and BGP structures that carry them.
//
// # Frame first, interpret on request
//
// An [AII] is any type-length-value, kept octet for octet. [Type1], [Type2],
// [Type3ICC], [ShortPrefix] and [LongPrefix] are typed views of it. A [GIDFEC]
// therefore decodes whatever identifiers a peer sends, and can be echoed
// unchanged in a Label Release. The last three formats come from expired
// drafts, and their type codes collide with IANA's; the length tells them apart.
//
// # Rules for every value type
//
//   - It is comparable, usable as a map key, and never keeps or changes the
//     caller's bytes.
//   - AppendTo is the encoder. UnmarshalBinary takes exactly one value, while
//     Decode takes the first of a row and returns its size. The wire form of an
//     AII or AGI includes its type and length octets.
//   - On an error, the Append methods return the buffer as it was, and decoders
//     leave their receiver as it was. The error is an [*Error]; [StatusOf] gives
//     the LDP status to answer with.
//   - Appending to a buffer with room never allocates. Nor does successful
//     decoding, viewing or parsing of values of up to 38 octets, which covers all
//     five formats.
//   - Parsers take any letter case and surrounding white space.
//   - No input or field value causes a panic, except in the MustParse functions.
package aii
