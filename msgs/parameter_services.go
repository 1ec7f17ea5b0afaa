package msgs

// ListParametersRequest asks for parameter names.
type ListParametersRequest struct {
	Prefixes []string
	Depth    uint64 // 0 is any depth.
}

// TypeName implements [Message].
func (*ListParametersRequest) TypeName() string { return "rcl_interfaces/srv/ListParameters_Request" }

// ListParametersResponse answers a [ListParametersRequest].
type ListParametersResponse struct {
	Result ListParametersResult
}

// TypeName implements [Message].
func (*ListParametersResponse) TypeName() string { return "rcl_interfaces/srv/ListParameters_Response" }

// GetParametersRequest asks for values.
type GetParametersRequest struct {
	Names []string
}

// TypeName implements [Message].
func (*GetParametersRequest) TypeName() string { return "rcl_interfaces/srv/GetParameters_Request" }

// GetParametersResponse answers a [GetParametersRequest].
type GetParametersResponse struct {
	Values []ParameterValue
}

// TypeName implements [Message].
func (*GetParametersResponse) TypeName() string { return "rcl_interfaces/srv/GetParameters_Response" }

// GetParameterTypesRequest asks for types.
type GetParameterTypesRequest struct {
	Names []string
}

// TypeName implements [Message].
func (*GetParameterTypesRequest) TypeName() string {
	return "rcl_interfaces/srv/GetParameterTypes_Request"
}

// GetParameterTypesResponse answers a [GetParameterTypesRequest].
type GetParameterTypesResponse struct {
	Types []uint8
}

// TypeName implements [Message].
func (*GetParameterTypesResponse) TypeName() string {
	return "rcl_interfaces/srv/GetParameterTypes_Response"
}

// DescribeParametersRequest asks for descriptors.
type DescribeParametersRequest struct {
	Names []string
}

// TypeName implements [Message].
func (*DescribeParametersRequest) TypeName() string {
	return "rcl_interfaces/srv/DescribeParameters_Request"
}

// DescribeParametersResponse answers a [DescribeParametersRequest].
type DescribeParametersResponse struct {
	Descriptors []ParameterDescriptor
}

// TypeName implements [Message].
func (*DescribeParametersResponse) TypeName() string {
	return "rcl_interfaces/srv/DescribeParameters_Response"
}

// SetParametersRequest asks for changes, one after the other.
type SetParametersRequest struct {
	Parameters []Parameter
}

// TypeName implements [Message].
func (*SetParametersRequest) TypeName() string { return "rcl_interfaces/srv/SetParameters_Request" }

// SetParametersResponse answers a [SetParametersRequest].
type SetParametersResponse struct {
	Results []SetParametersResult
}

// TypeName implements [Message].
func (*SetParametersResponse) TypeName() string { return "rcl_interfaces/srv/SetParameters_Response" }

// SetParametersAtomicallyRequest asks for all of the changes or none.
type SetParametersAtomicallyRequest struct {
	Parameters []Parameter
}

// TypeName implements [Message].
func (*SetParametersAtomicallyRequest) TypeName() string {
	return "rcl_interfaces/srv/SetParametersAtomically_Request"
}

// SetParametersAtomicallyResponse answers a [SetParametersAtomicallyRequest].
type SetParametersAtomicallyResponse struct {
	Result SetParametersResult
}

// TypeName implements [Message].
func (*SetParametersAtomicallyResponse) TypeName() string {
	return "rcl_interfaces/srv/SetParametersAtomically_Response"
}
