// Package aii encodes and decodes the identifiers that name the ends of an MPLS
// pseudowire, and the LDP messages, BGP routes and LSP pings that carry them.
//
// A pseudowire (PW) carries a customer's circuit, called the attachment circuit (AC),
// across an MPLS network between two provider edge routers (PEs). An Attachment
// Individual Identifier (AII) names one end of a pseudowire. The PEs exchange AIIs in
// the Label Distribution Protocol (LDP).
//
// # The five formats
//
// On the wire, an AII is a type octet, a length octet and a value. A field with that
// structure is called a TLV. Each format of the value has a Go type:
//
//   - [Type1] is a 32-bit number (RFC 5003).
//   - [Type2] names a provider, one of its PEs, and a circuit on that PE (RFC 5003).
//   - [Type3ICC] is like Type2, but names the provider by its ITU Carrier Code (ICC).
//   - [ShortPrefix] is a provider, a prefix of up to 32 bits, and an optional circuit.
//   - [LongPrefix] is a provider and a prefix of up to 256 bits.
//
// The last three come from expired Internet-Drafts, and IANA has assigned their type
// codes to other formats. This package tells them apart by their length.
//
// Each format is encoded with MarshalBinary or AppendTo, and decoded with
// UnmarshalBinary. The type [AII] holds an identifier of any format, known or not.
// [AII.Kind] returns its format, and methods such as [AII.Type2] convert it. [Parse]
// reads an AII from text.
//
// # FEC 129
//
// A forwarding equivalence class (FEC) is LDP's term for the thing that a label stands
// for. [GIDFEC] is the Generalized PWid FEC element, known as FEC 129. It names a
// pseudowire by a source AII (SAII), a target AII (TAII), and an Attachment Group
// Identifier ([AGI]) that both ends share. [PWidFEC] is the older FEC 128, which names
// a pseudowire by a number, the PW ID. The type [FEC] holds either element, or a
// wildcard.
//
// # LDP messages
//
// A [Message] is an LDP message about a pseudowire. [Message.Decode] reads one, and
// [Message.Check] validates it against the RFCs. A mapping is a Label Mapping message,
// with which a PE advertises its label for a FEC. Store mappings under [FEC.Key], and
// use [Message.Covers] to find those that a withdraw applies to. [Message.Release],
// [Message.Withdraw] and [Message.Notify] build the messages that follow a mapping.
//
// A multi-segment pseudowire passes through switching PEs, each of which adds a
// [SwitchingPoint] to the mapping. [PingFEC] names a pseudowire in an LSP ping, which
// is the echo request that tests a label switched path.
//
// Package [github.com/aii/aii/pwe3] implements the signalling rules. Sockets,
// sessions and the headers of LDP's protocol data units (PDUs) are left to the caller.
//
// # Routing and BGP
//
// An [Aggregate] is a range of AIIs that share their leading bits, and a [Table] finds
// the longest aggregate that contains an AII. BGP advertises a route as network layer
// reachability information (NLRI). [Routes] reads the [ADNLRI] or [MSPWNLRI] routes of a
// BGP attribute, and [AGIFromCommunity] converts a BGP extended community to an AGI.
//
// # Errors
//
// Every error is an [*Error] that wraps one of the package's Err variables. [StatusOf]
// returns the LDP status with which to answer it. After an error, an Append method
// returns its buffer unchanged, and a decoding method leaves its receiver unchanged.
// No input or field value causes a panic, except in the MustParse functions.
//
// Decode reads one value from the start of its input, whereas UnmarshalBinary returns
// an error wrapping [ErrTrailing] if octets follow the value. Both return an error
// wrapping [ErrTruncated] if the input is too short.
//
// The Parse functions and UnmarshalText methods ignore letter case and surrounding
// white space. They return an error wrapping [ErrSyntax] for text that is not valid.
//
// # Values and memory
//
// A decoded value does not refer to the caller's buffer, and decoding does not modify
// that buffer. Values can be compared with == and used as map keys, except for those
// that contain slices, such as [Message], [TLV] and [SwitchingPoint]. A valid value
// survives a round trip through JSON.
//
// A value type that contains unexported fields, including those of net/netip, can be
// compared with go-cmp, which uses the Equal methods. A value type whose contents can
// lie entirely in unexported fields has an IsZero method, without which go-yaml's
// omitempty option would always omit it.
//
// Appending to a buffer that has enough capacity does not allocate. Successful
// decoding, conversion and parsing allocate only for slices, for descriptions, and for
// an identifier or interface parameters of more than 38 octets. All five formats fit in
// 38 octets.
package aii
