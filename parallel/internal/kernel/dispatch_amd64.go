//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

func assembly() (sets []Set) {
	if cpu.X86.HasAVX512F {
		sets = append(sets, Set{"avx512", [2]lineFunc{line2AVX512, line3AVX512}, [2][kinds]planeFunc{
			{
				plane2HoldAVX512, plane2SumAVX512, plane2LargerAVX512, plane2SmallerAVX512,
				plane2SumApartAVX512, plane2LargerApartAVX512, plane2SmallerApartAVX512,
			},
			{
				plane3HoldAVX512, plane3SumAVX512, plane3LargerAVX512, plane3SmallerAVX512,
				plane3SumApartAVX512, plane3LargerApartAVX512, plane3SmallerApartAVX512,
			},
		}})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		sets = append(sets, Set{"avx2", [2]lineFunc{line2AVX2, line3AVX2}, [2][kinds]planeFunc{
			{
				plane2HoldAVX2, plane2SumAVX2, plane2LargerAVX2, plane2SmallerAVX2,
				plane2SumApartAVX2, plane2LargerApartAVX2, plane2SmallerApartAVX2,
			},
			{
				plane3HoldAVX2, plane3SumAVX2, plane3LargerAVX2, plane3SmallerAVX2,
				plane3SumApartAVX2, plane3LargerApartAVX2, plane3SmallerApartAVX2,
			},
		}})
	}
	return sets
}
