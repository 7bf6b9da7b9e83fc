<model format="1" type="atomic" name="generator" version="1.0">
  <about>Sends a number at regular times. The number can grow by a fixed step, to count or to make a ramp.</about>
  <output name="output">The numbers</output>
  <parameter name="period" unit="time" default="1" above="0">Time from one number to the next</parameter>
  <parameter name="first_at" unit="time" default="0" min="0">When the first is sent</parameter>
  <parameter name="value" default="1">The first number</parameter>
  <parameter name="step" default="0">What is added each time</parameter>
  <parameter name="count" default="never" min="0">How many are sent before it stops</parameter>
  <state name="sent" initial="0">How many have been sent</state>
  <advance>if sent >= count then never else if sent == 0 then first_at else period</advance>
  <emit>send(output, value + step * sent)</emit>
  <internal>sent += 1</internal>
  <test name="counts from 1, three times" until="10">
    <set name="period" value="2"/>
    <set name="first_at" value="0.5"/>
    <set name="step" value="1"/>
    <set name="count" value="3"/>
    <expect time="0.5" port="output" value="1"/>
    <expect time="2.5" port="output" value="2"/>
    <expect time="4.5" port="output" value="3"/>
  </test>
</model>
